// Package frontend is the contract between a session and whatever speaks to its client:
// who logs in, and where results, notices and COPY data go. It imports no other part of exec.
// Its values are plain data; Client says which of its methods other goroutines call.
package frontend
