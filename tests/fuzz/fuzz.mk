# make fuzz        each parser for FUZZ_SECONDS; make fuzz-gmsh for one
# make fuzz-short  the saved findings and a few seeded mutations; part of make test

FUZZ := $(BUILD)/fuzz
FUZZ_SECONDS ?= 600
FUZZERS := spec formula gmsh multipart batch png gzip

FUZZED_png := $(addprefix server/field/,image.c mask.c raster.c)
FUZZED_spec := $(filter-out %/result.c,$(wildcard server/spec/*.c core/formula/*.c)) \
	$(addprefix core/problem/,plate_data.c settle.c settle_structure.c takes.c) \
	$(addprefix server/json/,document.c path.c text.c tree.c writer.c) $(FUZZED_png) \
	$(addprefix core/mesh/,grading.c msh_format.c outline.c)
FUZZED_batch := $(FUZZED_spec)
FUZZED_formula := $(wildcard core/formula/*.c)
FUZZED_gmsh := $(filter-out %/msh_groups.c,$(wildcard core/mesh/msh_*.c)) core/base/select.c \
	$(addprefix core/mesh/,boxtree.c topology.c triangulation.c)
FUZZED_multipart := server/http/multipart.c server/json/text.c
FUZZED_gzip := server/http/gzip.c server/json/text.c
fuzzed = tests/fuzz/$1.c $(FUZZED_$1) $(addprefix core/base/,fault.c pool.c spelling.c)

FUZZ_COMMAND = OPENBLAS_NUM_THREADS=1 $< -dict=tests/fuzz/$*.dict -max_len=4096 -timeout=10 \
	-malloc_limit_mb=128 -artifact_prefix=$(FUZZ)/$*- -print_final_stats=1
FUZZ_INPUTS = $(FUZZ)/seeds/$* $(wildcard tests/fuzz/findings/$*)

.PHONY: fuzz fuzz-short $(FUZZERS:%=fuzz-%) $(FUZZERS:%=fuzz-short-%)
test: fuzz-short

# The stack's depth is no part of the coverage: it varies with the stack's random alignment.
$(FUZZ)/%.o: %.c Makefile tests/fuzz/fuzz.mk | packages-fuzz
	@mkdir -p $(@D)
	@echo "  CC $@"
	@clang $(LANGUAGE) $(SANITIZED) -gline-tables-only -fsanitize=fuzzer-no-link \
		-fno-sanitize-coverage=stack-depth -MMD -MP -c $< -o $@

$(foreach name,$(FUZZERS),$(eval $(FUZZ)/$(name): $(patsubst %.c,$(FUZZ)/%.o,$(call fuzzed,$(name)))))

# A spec names methods and solvers, whose tables bring in the whole core: the product's will do.
$(FUZZ)/spec $(FUZZ)/batch: $(filter-out $(patsubst %.c,$(BUILD)/%.o,$(call fuzzed,spec)), \
	$(filter $(BUILD)/core/%,$(LIBRARY)))

$(FUZZERS:%=$(FUZZ)/%):
	@echo "  LD $@"
	@clang $(SANITIZED) -fsanitize=fuzzer $^ -Wl,--as-needed $(LDLIBS) -o $@

$(FUZZ)/seeds: tests/fuzz/seeds.py schema/examples.json | packages-fuzz
	@rm -rf $@
	@$(PYTHON) $< $@

fuzz: $(FUZZERS:%=fuzz-%)
fuzz-short: $(FUZZERS:%=fuzz-short-%)

# The corpus grows from run to run.
$(FUZZERS:%=fuzz-%): fuzz-%: $(FUZZ)/% $(FUZZ)/seeds
	@mkdir -p $(FUZZ)/corpus/$*
	$(FUZZ_COMMAND) -max_total_time=$(FUZZ_SECONDS) $(FUZZ)/corpus/$* $(FUZZ_INPUTS)

# Mutations that copy from comparisons would depend on addresses, which differ from run to run.
$(FUZZERS:%=fuzz-short-%): fuzz-short-%: $(FUZZ)/% $(FUZZ)/seeds
	@rm -rf $<.short && mkdir $<.short
	@$(FUZZ_COMMAND) -seed=1 -runs=5000 -use_cmp=0 -reload=0 $<.short $(FUZZ_INPUTS) 2>$<.log || \
		{ tail -n 80 $<.log; false; }
	@echo "  FUZZ $* $$(grep DONE $<.log)"

-include $(wildcard $(FUZZ)/*/*/*.d)
