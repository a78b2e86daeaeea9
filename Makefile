# make          build build/biharmd        make run      serve; ARGS="--port 9000" passes options
# make test     all tests                  make lint     format check, linters, -Werror
# make bench    timings beside FEniCSx     make format   rewrite the sources in the project's style
# make install  to PREFIX (/usr/local)     make clean
# make test-long   the tests that are too slow for `make test`
# Each installs the Debian packages that it lacks. Building is tried on Debian 12 and 13.

BUILD ?= build
PAGE := $(BUILD)/web
PREFIX ?= /usr/local
CFLAGS ?= -O3 -g
PYTHON := /usr/bin/python3
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell nproc) --no-print-directory
endif

LANGUAGE := -std=c11 -D_GNU_SOURCE -I. -fopenmp-simd -fno-math-errno
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wvla -Wno-unused-parameter \
	-Wno-format-truncation -Wno-missing-field-initializers
HARDENING := -fstack-protector-strong -fPIE
SANITIZED := -O1 -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
LDLIBS := -lcholmod -lumfpack -larpack -llapacke -lopenblas -lcjson -lmicrohttpd -lsqlite3 -lnettle -lpng \
	-lz -ldl -lm -pthread

SOURCES := $(shell find core server -name '*.c' | sort)
LIBRARY := $(filter-out $(BUILD)/server/main.o,$(SOURCES:%.c=$(BUILD)/%.o))
UNIT_SOURCES := $(shell find tests/unit -name '*.c' 2>/dev/null | sort)
C_FILES := $(shell find core server tests -name '*.[ch]' 2>/dev/null | sort)
WEB_FILES := server/web tests/browser .ci/*.mjs *.mjs
NODE_TOOLS := node_modules/.tools
NPM_FLAGS := --ignore-scripts --no-audit --no-fund --loglevel=error

.PHONY: all run test test-long api-tests-product api-tests-sanitized browser-tests sanitized lint \
	format bench bench-page install uninstall clean

all: $(BUILD)/biharmd

# Only where round-off is corrected afterwards may a product and a sum be fused.
$(BUILD)/core/solver/sweep.o $(BUILD)/core/solver/coarsen.o: LANGUAGE += -ffp-contract=fast

# Packing a model's fields into vectors stalls on those that were just stored one by one.
$(BUILD)/core/formula/analysis.o: LANGUAGE += -fno-tree-slp-vectorize

packages-%:
	@deploy/install-packages $*

# One after the other: apt takes a lock.
$(addprefix packages-,test lint bench load slurm deb): packages-build
packages-fuzz: packages-test

$(BUILD)/%.o: %.c Makefile | packages-build
	@mkdir -p $(@D)
	@echo "  CC $@"
	@$(CC) $(LANGUAGE) $(WARNINGS) $(HARDENING) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/server/http/about.o: $(wildcard schema/*.json)
$(BUILD)/server/store/open.o: $(wildcard schema/migrations/*.sql)
$(BUILD)/server/http/page.o: $(PAGE)/page.archive
$(BUILD)/server/http/page.o: LANGUAGE += -Wa,-I$(PAGE)
$(UNIT_SOURCES:%.c=$(BUILD)/%.o): | packages-test

node_modules/.package-lock.json: package-lock.json | packages-build
	npm ci --omit=dev $(NPM_FLAGS)

# What only linting and the browser tests need. Unlike `npm ci`, this leaves the rest in place.
$(NODE_TOOLS): package-lock.json | node_modules/.package-lock.json
	npm install --include=dev --no-save $(NPM_FLAGS)
	@touch $@

# Not in $(BUILD): server/web/api/types.ts names this path.
build/schema.d.ts: schema/biharmd.schema.json $(NODE_TOOLS)
	@mkdir -p $(@D)
	npx json2ts --unreachableDefinitions --input $< --output $@

$(PAGE)/page.archive: $(shell find server/web -type f) package-lock.json | node_modules/.package-lock.json
	@echo "  WEB $@"
	@node server/web/build.mjs $@

$(BUILD)/biharmd: $(BUILD)/server/main.o $(LIBRARY)
	@echo "  LD $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -pie -Wl,-z,relro,-z,now $^ $(LDLIBS) -o $@

$(BUILD)/unit-tests: $(UNIT_SOURCES:%.c=$(BUILD)/%.o) $(LIBRARY)
	@echo "  LD $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ -Wl,--wrap=form_assemble -lcmocka $(LDLIBS) -o $@

$(BUILD)/kernels: $(BUILD)/tests/bench/kernels.o $(LIBRARY)
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LDLIBS) -o $@

run: $(BUILD)/biharmd
	$(BUILD)/biharmd serve $(ARGS)

sanitized: $(PAGE)/page.archive | packages-test
	@$(MAKE) BUILD=$(BUILD)/sanitized PAGE=$(PAGE) CFLAGS="$(SANITIZED)" $(BUILD)/sanitized/biharmd \
		$(BUILD)/sanitized/unit-tests

# The unit and API tests run twice: on the product, and under ASan and UBSan.
test: $(BUILD)/biharmd $(BUILD)/unit-tests sanitized
	OMP_THREAD_LIMIT=1 OPENBLAS_NUM_THREADS=1 $(BUILD)/unit-tests
	OMP_THREAD_LIMIT=1 OPENBLAS_NUM_THREADS=1 $(BUILD)/sanitized/unit-tests
	@$(MAKE) --output-sync api-tests-product api-tests-sanitized browser-tests

api-tests-product:
	BIHARMD=$(BUILD)/biharmd $(PYTHON) -m pytest -q tests/api -m 'not long'

api-tests-sanitized:
	BIHARMD=$(BUILD)/sanitized/biharmd $(PYTHON) -m pytest -q tests/api -m 'not heavy and not long'

test-long: $(BUILD)/biharmd | packages-test
	BIHARMD=$(BUILD)/biharmd $(PYTHON) -m pytest -q tests/api -m long

browser-tests: $(BUILD)/biharmd $(NODE_TOOLS) | packages-test
	BIHARMD=$(BUILD)/biharmd node --test tests/browser/page.test.mjs

tidy/%: | packages-lint packages-test
	@clang-tidy --quiet $* -- $(LANGUAGE) 2>&1 | { ! grep -v 'warnings\? generated'; }

lint: $(PAGE)/page.archive $(NODE_TOOLS) build/schema.d.ts | packages-lint packages-test
	@clang-format --dry-run --Werror $(C_FILES)
	npx prettier --check --log-level=warn $(WEB_FILES)
	node .ci/ruff.mjs
	@$(MAKE) $(addprefix tidy/,$(filter %.c,$(C_FILES)))
	npx eslint .
	REDOCLY_TELEMETRY=off REDOCLY_SUPPRESS_UPDATE_NOTICE=true npx redocly lint schema/openapi.json
	npx tsc
	@$(MAKE) BUILD=$(BUILD)/strict PAGE=$(PAGE) CFLAGS="-O2 -Werror" $(BUILD)/strict/biharmd

format: $(NODE_TOOLS) | packages-lint
	@clang-format -i $(C_FILES)
	npx prettier --write --log-level=warn $(WEB_FILES)
	node .ci/ruff.mjs --write

bench: $(BUILD)/biharmd $(BUILD)/kernels | packages-bench
	BIHARMD=$(BUILD)/biharmd $(PYTHON) tests/bench/bench.py $(ARGS)

bench-page: $(BUILD)/biharmd $(NODE_TOOLS) | packages-test
	BIHARMD=$(BUILD)/biharmd node tests/browser/bench.mjs

install: $(BUILD)/biharmd
	install -D -m 755 $(BUILD)/biharmd $(DESTDIR)$(PREFIX)/bin/biharmd
	install -D -m 644 -t $(DESTDIR)$(PREFIX)/share/biharmd schema/*.json
	install -D -m 644 -t $(DESTDIR)$(PREFIX)/share/doc/biharmd README.md
	install -D -m 644 -t $(DESTDIR)$(PREFIX)/share/doc/biharmd/docs docs/*.*

uninstall:
	rm -rf $(addprefix $(DESTDIR)$(PREFIX)/,bin/biharmd share/biharmd share/doc/biharmd)

clean:
	rm -rf $(BUILD)

include $(wildcard deploy/*.mk tests/*/*.mk)

-include $(SOURCES:%.c=$(BUILD)/%.d) $(UNIT_SOURCES:%.c=$(BUILD)/%.d) $(BUILD)/tests/bench/kernels.d
