VERSION ?= $(shell git describe --tags --always --dirty)
RELEASE = xpg-$(VERSION)-$(shell go env GOOS)-$(shell go env GOARCH)
SHELL_SCRIPTS = $(shell git grep -lE '^\#!.*\b(ba)?sh$$')
PYTHON_FILES = $(shell git ls-files '*.py')
# With CI=true, a test whose client or PostgreSQL is missing fails, and does not skip.
LONG_TEST = CI=true go test -count=1 -timeout 1h
BENCH = $(LONG_TEST) -p 1 -run '^$$'

.PHONY: build dist cluster test race faults fuzz lint clients newer-clients bi random-sql xpath-differential
.PHONY: bench bench-compare bench-reports bench-cliffs bench-paths bench-sql bench-updates bench-large bench-cluster bench-statements soak

build:
	go build -o xpg ./cmd/xpg

dist: ## Build a release archive in dist/
	go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)' -o dist/$(RELEASE)/xpg ./cmd/xpg
	cp -R README.md docs examples dist/$(RELEASE)
	tar -C dist -czf dist/$(RELEASE).tar.gz $(RELEASE)
	rm -r dist/$(RELEASE)

cluster: build ## Run a PostgreSQL coordinator and three sites on loopback, with FILES loaded
	docker/cluster-local ./xpg $(or $(FILES),examples/shop.xml)

test:
	go test ./...

race:
	go test -race -short -timeout 1h ./...

faults: ## Run the random test of faults until it has had 1,000, and 1,000 kills; SEED picks another run
	$(LONG_TEST) ./tests/faults -run RandomFaults -v -faults $(or $(FAULTS),1000) -seed $(or $(SEED),1)

fuzz: ## Run every fuzz target, each for FUZZTIME
	@set -e; git grep -oE '^func Fuzz[A-Za-z0-9_]*' -- '*_test.go' | while IFS=: read -r file target; do \
		echo "$$file $${target#func }"; \
		go test "./$$(dirname "$$file")" -run '^$$' -fuzz "^$${target#func }\$$" -fuzztime $(or $(FUZZTIME),30s); \
	done

lint: .tools/golangci-lint
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	go vet ./...
	.tools/golangci-lint run --timeout 10m
	shellcheck $(SHELL_SCRIPTS)
	flake8 --max-line-length 130 --extend-ignore E203 $(PYTHON_FILES)
	mypy --strict --cache-dir .tools/mypy tests/bench

.tools/golangci-lint:
	GOBIN=$(CURDIR)/.tools go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

clients: .tools/node_modules/pg ## Check psql, JDBC, ODBC, Python, Go and Node.js clients
	$(LONG_TEST) -v ./tests/clients

.tools/node_modules/pg:
	npm install --no-save --prefix .tools pg@8

NEWER_CLIENTS = $(foreach version,16 17 18,$(CURDIR)/.tools/postgresql-$(version)/bin)

newer-clients: $(NEWER_CLIENTS) ## Check psql, pg_dump and pg_restore 15 to 18; needs micromamba
	$(LONG_TEST) -v ./tests/catalogs -run ClientsOfEachVersion -clients '$(NEWER_CLIENTS)'

$(CURDIR)/.tools/postgresql-%/bin:
	micromamba create -y -q -p $(@D) -c conda-forge postgresql=$*

bi: ## Drive Superset, LibreOffice Base and pandas; needs micromamba. CHART=FILE.png has Superset draw one
	CHART=$(abspath $(CHART)) $(LONG_TEST) -v ./tests/clients -run BITools -bi

random-sql: ## Compare 20,000 random queries with PostgreSQL; SEED picks others
	$(LONG_TEST) -v ./tests/randomsql -run QueriesAgree -queries 20000 -seed $(or $(SEED),1)

xpath-differential: ## Compare 100,000 random paths with PostgreSQL
	$(LONG_TEST) -v ./tests/xmlsql -run RandomPaths -paths 100000

# docs/performance.md describes these. XMARK names an XMark file; bench and bench-compare must have one.
bench: build bench-reports
	@test -f "$(XMARK)" || { echo "usage: make bench XMARK=/path/to/xmark-factor-1.xml"; exit 1; }
	tests/bench/bench.py xpg docs/performance.svg

bench-compare: build .tools/benchstat
	@test -x "$(OLD)" -a -f "$(XMARK)" || { echo "usage: make bench-compare OLD=/path/to/older/xpg XMARK=FILE"; exit 1; }
	tests/bench/compare.py "$(OLD)" xpg --state $(or $(STATE),warm) >.tools/samples.txt
	.tools/benchstat -col /build .tools/samples.txt

.tools/benchstat:
	GOBIN=$(CURDIR)/.tools go install golang.org/x/perf/cmd/benchstat@v0.0.0-20260908200009-22c9c6c9d4da

bench-reports:
	$(BENCH) ./tests/reports -bench 'Invoices|Indexes' -benchtime 1x

bench-cliffs:
	$(BENCH) ./tests/reports -bench Cliffs -benchtime 1x

bench-paths:
	$(BENCH) ./tests/paths ./exec/paths/driam -bench .

bench-sql:
	$(BENCH) ./tests/scale -bench . -benchtime 5x

bench-updates:
	$(BENCH) ./tests/updates -bench 'OneNode|Words'
	$(BENCH) ./tests/updates ./nativestore/update -bench 'ManyMatches|UpdateCost' -benchtime 1x

bench-large:
	$(BENCH) ./tests/files -bench Large -benchtime 1x

bench-cluster:
	$(BENCH) ./tests/cluster -bench . -benchtime 15x

soak:
	$(BENCH) ./tests/soak -bench .

bench-statements:
	$(BENCH) ./tests -bench 'Statement|CopySmall'
