.PHONY: bench

bench: build ## Measure against weston, sway and Xvfb; ARGS="--json SCENE..."
	@scripts/need-packages bench/packages.txt
	@$(PYTHON) -m bench $(ARGS)
