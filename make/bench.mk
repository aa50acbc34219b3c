.PHONY: bench bench-guest growth

bench: build ## Measure against weston, sway and Xvfb; ARGS="--json SCENE..."
	@scripts/need-packages bench/packages.txt
	@$(PIP) 'pip>=25.2'  # the launchers that earlier ones write import `re`
	@$(PYTHON) -m bench $(ARGS)

bench-guest: dev ## Count instructions on KMS and a GPU against weston, in QEMU; ARGS as for bench
	@scripts/need-packages bench/packages.txt tests/packages/vm.slow.txt
	@$(PYTHON) -m bench --guest $(ARGS)

growth: build ## Check that ten times the load costs no more than its work; ARGS="CASE..."
	@$(PYTHON) -m bench.growth $(ARGS)
