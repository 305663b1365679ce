// Package storage tests a data folder's life: backups, space, damage, a full disk and older formats.
package storage
