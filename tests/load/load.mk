# make load     the daemon under load; ARGS="kills --rounds 10" picks a section and its size

.PHONY: load

load: $(BUILD)/biharmd | packages-load
	BIHARMD=$(BUILD)/biharmd $(PYTHON) tests/load/load.py $(ARGS)
