.PHONY: bench growth

bench: build ## Measure against weston, sway and Xvfb; ARGS="--json SCENE..."
	@scripts/need-packages bench/packages.txt
	@$(PYTHON) -m bench $(ARGS)

growth: build ## Check that ten times the load costs no more than its work; ARGS="CASE..."
	@$(PYTHON) -m bench.growth $(ARGS)
