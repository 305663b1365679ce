// Package storage tests a data folder's life: backups, space, damage and a full disk.
package storage
