PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: book test lint notebooks pdf benchmarks clean
.DELETE_ON_ERROR:

# Re-run every paper and render the site.
book: $(INSTALLED)
	@$(BIN)/ed-core book

# The linters, the package and the site, then the notebooks against their stored outputs.
test: lint
	$(BIN)/pytest tests
	$(BIN)/pytest --nbval --nbval-current-env notebooks

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Refresh the stored outputs of every paper, or of one: make notebooks PAPER=singh_kumar
notebooks: $(INSTALLED)
	@$(BIN)/python -m ed_core.book.building.refresh $(PAPER)

pdf: $(INSTALLED)
	@$(BIN)/python -m ed_core.book.building.pdf --check
	@$(BIN)/ed-core book
	@$(BIN)/python -m ed_core.book.building.pdf _build/html _build/ed-core.pdf

# Measure again the figures of the book's performance page. The machine must be otherwise idle.
benchmarks: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt -r benchmarks/peers.txt
	for name in exact scaling heuristics trials formats startup build; do \
	  $(BIN)/python -m benchmarks.$$name || exit; done

clean:
	rm -rf _build

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' || { \
	  echo "ed-core needs Python 3.11, 3.12 or 3.13, and $(PYTHON) is not one of them."; \
	  echo "Name one, as in: make $(MAKECMDGOALS) PYTHON=python3.12"; exit 1; } >&2
	$(PYTHON) -m venv .venv

# pip's output goes to a log. Each package that it fetches shows as a dot.
$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/pip
	@rm -f $@
	@echo "Installing the pinned packages in .venv (log: .venv/install.log)"
	@{ $(BIN)/python -m pip install --disable-pip-version-check --constraint constraints.txt \
	    --editable ".[book,cluster,pdf,test]" 2>&1 && touch $@; } | tee .venv/install.log | \
	  while read -r line; do case "$$line" in \
	    Collecting*) printf .;; "Installing collected"*) printf " unpacking";; esac; done; echo
	@test -f $@ || { tail -n 20 .venv/install.log >&2; exit 1; }
