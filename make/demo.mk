.PHONY: demo

demo: build build/demo/julia ## A desktop with wallpaper, panel, C and Python windows
	@scripts/need-packages clients/apps/demo-packages.txt
	@PATH="$(abspath $(BIN)):$$PATH" $(BIN)/plexyd -- \
		$(PYTHON) clients/apps/demo.py build/demo/julia build/demo.png

build/demo/julia: clients/c/examples/julia.c $(wildcard clients/c/*.[ch] include/*.h) | build
	@mkdir -p $(@D)
	eval "$(CC) -O2 $< $$($(BIN)/plexy-config --cflags --static-libs) -lm -o $@"
