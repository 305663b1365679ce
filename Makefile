GOLANGCI_LINT := .tools/golangci-lint
SHELL_SCRIPTS = $(shell git grep -lE '^\#!.*\b(ba)?sh$$')
PYTHON_SCRIPTS = $(sort $(shell git ls-files '*.py') $(shell git grep -lE '^\#!.*python'))

.PHONY: build test race lint

build:
	go build -o xpg ./cmd/xpg

test:
	go test ./...

race:
	go test -race -short ./...

lint: $(GOLANGCI_LINT)
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	go vet ./...
	$(GOLANGCI_LINT) run --timeout 10m
	shellcheck $(SHELL_SCRIPTS)
	flake8 --max-line-length 130 $(PYTHON_SCRIPTS)

$(GOLANGCI_LINT):
	GOBIN=$(CURDIR)/.tools go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0


.PHONY: clients soak
clients: .tools/node_modules/pg ## Check psql, JDBC, ODBC, Python, Go and Node.js clients
	CI=true go test -count=1 -v ./tests/clients

.tools/node_modules/pg:
	npm install --no-save --prefix .tools pg@8

soak: ## Run pgbench with 64 connections for a minute, and report memory and goroutines
	CI=true go test ./tests/soak -bench .

.PHONY: random-sql bench-sql
random-sql: ## Compare 20,000 seeded random queries with a PostgreSQL; SEED picks others
	CI=true go test -count=1 -v -timeout 30m ./tests/randomsql -run QueriesAgree -queries 20000 -seed $(or $(SEED),1)

bench-sql: ## Time reports over a million xmltable rows beside PostgreSQL, and how soon a query is cancelled
	CI=true go test -timeout 30m ./tests/scale -run '^$$' -bench . -benchtime 5x

.PHONY: xpath-differential cluster
xpath-differential: ## Run 100,000 random paths beside a throwaway PostgreSQL
	CI=true go test -count=1 -v -timeout 1h ./tests/xmlsql -run RandomPaths -paths 100000

cluster: build ## Run a PostgreSQL coordinator and three sites on loopback, with FILES loaded
	docker/cluster-local ./xpg $(or $(FILES),examples/shop.xml)

.PHONY: bench-cluster bench-large
bench-cluster: ## Run the speed-up and scale-up experiments on 1 to 5 sites; XMARK names a file
	CI=true go test -timeout 30m ./tests/cluster -run '^$$' -bench . -benchtime 15x

bench-large: ## Load a 120 MB and a 1.2 GB document, and time lookups in them
	go test -timeout 30m ./tests/files -run '^$$' -bench Large -benchtime 1x

.PHONY: bench-updates
bench-updates: ## Time node updates beside BaseX, the OrientStore+ experiment and the word index; XMARK names a file
	go test -timeout 30m ./tests/updates -run '^$$' -bench 'OneNode|Words'
	go test -timeout 30m ./tests/updates ./nativestore -p 1 -run '^$$' -bench 'ManyMatches|UpdateCost' -benchtime 1x
