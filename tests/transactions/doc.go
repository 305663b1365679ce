// Package transactions tests isolation, locks and recovery, with several clients at once.
package transactions
