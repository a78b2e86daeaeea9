# make test-slurm   --executor slurm against a real Slurm of three nodes; needs root

.PHONY: test-slurm

packages-slurm: packages-test

test-slurm: $(BUILD)/biharmd | packages-slurm
	BIHARMD=$(BUILD)/biharmd PYTHONPATH=tests/api tests/slurm/with-slurm \
		$(PYTHON) -m pytest -q tests/slurm $(ARGS)
