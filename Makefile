GO ?= go
PYTHON ?= python3
TOOLS := $(CURDIR)/.tools
GOLANGCI_VERSION := v2.15.0
GOLANGCI := $(TOOLS)/golangci-lint-$(GOLANGCI_VERSION)
FUZZTIME ?= 10s
# The race detector needs a C compiler; the product does not.
RACE ?= $(if $(shell command -v $(shell $(GO) env CC)),-race)
# On a Mac, Bluetooth does.
CGO ?= $(if $(filter-out darwin,$(shell $(GO) env GOHOSTOS GOOS)),0,1)
PREFIX ?= $(HOME)/.local

.PHONY: build install uninstall demo test lint lint-go lint-python cross fuzz bench eval-sleep docs clean

build: ## bin/skilld and bin/skill
	CGO_ENABLED=$(CGO) $(GO) build -o bin/ ./cmd/...

install uninstall: export PREFIX := $(PREFIX)
install: build ## skilld, skill and neuroskill, into PREFIX/bin
	@scripts/install.sh install bin

uninstall: ## remove them, and keep the data
	@scripts/install.sh uninstall

demo: build ## a tour on simulated signal, in a throw-away data folder
	@scripts/demo.sh

# Tests check us against BrainFlow, liblsl and others, if there is a Python to install them with.
PEERS ?= $(shell $(PYTHON) -c 'import sys, ensurepip; sys.version_info >= (3, 11) and print("$(TOOLS)/peers/.ready")' 2>/dev/null)
# Many tests wait for emulated devices, so more run at once than there are cores.
# Lint runs vet.
TEST := $(GO) test -vet=off -p 4 -parallel 6
# The race detector runs the packages whose tests share anything between goroutines.
CONCURRENT := ./e2e $(addprefix ./internal/,$(addsuffix /...,\
	acquire api cli client custody daemon discovery doctor hnsw index ingest logfile lsl outlet service sidecar storage zuna))
# It would slow SQLite, compression and arithmetic tenfold, and they only work on what their caller owns.
UNWATCHED := modernc.org gonum.org gorgonia.org github.com/klauspost github.com/parquet-go \
	$(addprefix skill/internal/,dsp metrics pipeline/clean sleep acquire/sim)
RACE_FLAGS := -race -short $(UNWATCHED:%=-gcflags='%/...=-race=false -dwarf=false')

# The second run has the tests that the race detector would slow too much or disturb.
test: export SKILL_PEER_PYTHON ?= $(if $(PEERS),$(TOOLS)/peers/bin/python)
test: $(PEERS) ## every test; those on public recordings need SKILL_DATA
	$(if $(RACE),CGO_ENABLED=1 $(TEST) $(RACE_FLAGS) $(CONCURRENT),@echo "No C compiler: running without the race detector.")
	CGO_ENABLED=0 $(TEST) ./...

lint: lint-go lint-python ## linters and type checkers

lint-go: $(GOLANGCI)
	$(GO) mod tidy -diff
	CGO_ENABLED=0 $(GOLANGCI) run

lint-python: $(TOOLS)/lint/.ready
	$(TOOLS)/lint/bin/ruff check .
	$(TOOLS)/lint/bin/ruff format --check .
	$(TOOLS)/lint/bin/mypy bench training peers examples

# Nothing is kept, so optimising would only take time.
cross: ## compile for the other supported systems
	for target in linux/arm64 darwin/arm64 windows/amd64; do \
		CGO_ENABLED=0 GOOS=$${target%/*} GOARCH=$${target#*/} $(GO) build -gcflags='all=-N -l -dwarf=false' ./... || exit 1; \
	done

fuzz: ## each fuzz target for FUZZTIME
	@GO=$(GO) scripts/fuzz.sh $(FUZZTIME)

bench: build $(TOOLS)/bench/.ready ## speed, beside SciPy, AntroPy, hnswlib and pandas
	$(TOOLS)/bench/bin/python bench/metrics_speed.py
	$(TOOLS)/bench/bin/python bench/hnsw_speed.py
	$(TOOLS)/bench/bin/python bench/import_speed.py
	$(GO) test ./bench -run '^$$' -bench . -benchtime 1x

eval-sleep: ## the shipped stager on a folder of features and hypnograms: DATA=DIR
	@$(GO) run ./bench/sleepeval "$$DATA"

docs: ## rewrite the tables in docs/ that the code generates
	UPDATE_DOCS=1 $(GO) test ./internal/api ./internal/protocol -run Docs -count 1

clean:
	rm -rf bin $(TOOLS)

$(GOLANGCI):
	CGO_ENABLED=0 GOBIN=$(TOOLS) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
	mv $(TOOLS)/golangci-lint $@

$(TOOLS)/lint/.ready: .ci/requirements.txt training/requirements.txt
$(TOOLS)/bench/.ready: bench/requirements.txt
$(TOOLS)/peers/.ready: peers/requirements.txt
$(TOOLS)/lint/.ready $(TOOLS)/bench/.ready $(TOOLS)/peers/.ready:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --no-compile -r $<
	touch $@
