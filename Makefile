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

.PHONY: build install uninstall demo test lint cross fuzz bench docs clean

build: ## bin/skilld and bin/skill
	CGO_ENABLED=$(CGO) $(GO) build -o bin/ ./cmd/...

install uninstall: export PREFIX := $(PREFIX)
install: build ## skilld, skill and neuroskill, into PREFIX/bin
	@scripts/install.sh install bin

uninstall: ## remove them, and keep the data
	@scripts/install.sh uninstall

demo: build ## a tour on simulated signal, in a throw-away data folder
	@scripts/demo.sh

# The second run has the tests that the race detector would slow too much or disturb.
test: ## every test; those on public recordings need SKILL_DATA
	$(if $(RACE),CGO_ENABLED=1 $(GO) test -race -short ./...,@echo "No C compiler: running without the race detector.")
	CGO_ENABLED=0 $(GO) test ./...

lint: $(GOLANGCI) $(TOOLS)/lint/.ready ## linters and type checkers
	$(GO) mod tidy -diff
	CGO_ENABLED=0 $(GOLANGCI) run
	$(TOOLS)/lint/bin/ruff check .
	$(TOOLS)/lint/bin/ruff format --check .
	$(TOOLS)/lint/bin/mypy bench
	$(TOOLS)/lint/bin/mypy training

cross: ## compile for each supported system
	for target in linux/amd64 linux/arm64 darwin/arm64 windows/amd64; do \
		CGO_ENABLED=0 GOOS=$${target%/*} GOARCH=$${target#*/} $(GO) build ./... || exit 1; \
	done

fuzz: ## each fuzz target for FUZZTIME
	@GO=$(GO) scripts/fuzz.sh $(FUZZTIME)

bench: build $(TOOLS)/bench/.ready ## speed, beside SciPy, AntroPy and hnswlib
	$(TOOLS)/bench/bin/python bench/metrics_speed.py
	$(TOOLS)/bench/bin/python bench/hnsw_speed.py
	$(GO) test ./bench -run '^$$' -bench . -benchtime 1x

docs: ## rewrite the tables in docs/ that the code generates
	UPDATE_DOCS=1 $(GO) test ./internal/api ./internal/protocol -run Docs -count 1

clean:
	rm -rf bin $(TOOLS)

$(GOLANGCI):
	GOBIN=$(TOOLS) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
	mv $(TOOLS)/golangci-lint $@

$(TOOLS)/lint/.ready: .ci/requirements.txt training/requirements.txt
$(TOOLS)/bench/.ready: bench/requirements.txt
$(TOOLS)/lint/.ready $(TOOLS)/bench/.ready:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@
