FUZZ_SECONDS ?= 30
SOAK_SECONDS ?= 600
SEED ?= 1
NATIVE_TESTS := tests/protocol tests/server/display tests/render/test_kernels.py tests/server/eis \
	tests/bridge/wayland/test_codec.py tests/bridge/wayland/test_surfaces.py tests/bridge/wayland/violations \
	tests/bridge/wayland/test_refused_buffers.py tests/bridge/wayland/test_input.py tests/bridge/modes/test_event_loop.py \
	tests/render/test_choice.py tests/render/test_gles.py tests/render/test_scene_list.py \
	tests/desktop/test_published_library.py tests/clients/test_png.py

.PHONY: fuzz test-sanitized soak

fuzz: build ## Fuzz each parser under the sanitizers; FUZZ_SECONDS=30 for each, ARGS="TARGET..."
	scripts/need-packages fuzz/packages.txt
	$(PIP) 'atheris>=3,<4'
	$(PYTHON) -m fuzz --seconds $(FUZZ_SECONDS) $(ARGS)

test-sanitized: dev ## The native code's tests under AddressSanitizer and UBSan
	scripts/need-packages $(PACKAGES)
	$(PYTHON) -m fuzz.sanitized -q -n auto -m 'not slow and not vm' $(NATIVE_TESTS)

soak: build ## Churn clients, outputs and clipboards, and watch for leaks; then the chaos test; SOAK_SECONDS=600 for each, SEED=1
	scripts/need-packages fuzz/soak/packages.txt fuzz/chaos/packages.txt
	$(PYTHON) -m fuzz.soak --seconds $(SOAK_SECONDS)
	$(PYTHON) -m fuzz.chaos --seconds $(SOAK_SECONDS) --seed $(SEED) --absence 20
