package password

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"

	"github.com/xdg-go/scram"
)

const (
	prefix     = "SCRAM-SHA-256$"
	iterations = 4096
	saltSize   = 16
)

// NewVerifier hashes a password with a fresh salt.
func NewVerifier(password string) (string, error) {
	client, err := scram.SHA256.NewClientUnprepped("", prepare(password), "")
	if err != nil {
		return "", err
	}
	salt := make([]byte, saltSize)
	_, _ = rand.Read(salt) // it never fails
	keys, err := client.GetStoredCredentialsWithError(scram.KeyFactors{Salt: string(salt), Iters: iterations})
	if err != nil {
		return "", err
	}
	encode := base64.StdEncoding.EncodeToString
	return fmt.Sprintf("%s%d:%s$%s:%s", prefix, iterations, encode(salt), encode(keys.StoredKey), encode(keys.ServerKey)), nil
}

// ParseVerifier reports false for text that is not a verifier.
func ParseVerifier(verifier string) (scram.StoredCredentials, bool) {
	rest, prefixed := strings.CutPrefix(verifier, prefix)
	fields := strings.FieldsFunc(rest, func(r rune) bool { return r == ':' || r == '$' })
	if !prefixed || len(fields) != 4 {
		return scram.StoredCredentials{}, false
	}
	count, err := strconv.Atoi(fields[0])
	valid := err == nil && count > 0
	var decoded [3][]byte
	for i := range decoded {
		decoded[i], err = base64.StdEncoding.DecodeString(fields[i+1])
		valid = valid && err == nil && (i == 0 || len(decoded[i]) == sha256.Size)
	}
	factors := scram.KeyFactors{Salt: string(decoded[0]), Iters: count}
	return scram.StoredCredentials{KeyFactors: factors, StoredKey: decoded[1], ServerKey: decoded[2]}, valid
}

// Decoy makes up credentials that no password matches, and that look the same
// each time for one secret and user.
func Decoy(secret, user string) scram.StoredCredentials {
	salt := sha256.Sum256([]byte(secret + "\x00" + user))
	key := make([]byte, sha256.Size)
	return scram.StoredCredentials{
		KeyFactors: scram.KeyFactors{Salt: string(salt[:saltSize]), Iters: iterations}, StoredKey: key, ServerKey: key,
	}
}
