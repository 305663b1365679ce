
.PHONY: clients
clients: ## Check psql, JDBC, ODBC, Python and Go clients; none may be missing
	CI=true go test -count=1 -v ./tests/clients
