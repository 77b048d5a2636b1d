package provision

import (
	"crypto/rand"
	"errors"
	"io"
	"os"
	"strings"
)

// Secret is text that prints and exports as a placeholder. Only Reveal shows it.
type Secret string

const hiddenSecret = "(hidden)"

// Reveal returns the secret itself.
func (s Secret) Reveal() string { return string(s) }

func (s Secret) String() string {
	if s == "" {
		return ""
	}
	return hiddenSecret
}

// GoString keeps the secret out of %#v.
func (s Secret) GoString() string { return s.String() }

// MarshalText returns the placeholder.
func (s Secret) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText turns the placeholder into a secret that nobody knows, so that
// an export loads again and still lets nobody in.
func (s *Secret) UnmarshalText(text []byte) error {
	*s = Secret(text)
	if *s == hiddenSecret {
		*s += Secret(rand.Text())
	}
	return nil
}

// Lost reports whether the secret was read from an export's placeholder.
func (s Secret) Lost() bool { return strings.HasPrefix(string(s), hiddenSecret) }

func readSecret(path string) (Secret, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, 2*maxTokenLength))
	if err != nil {
		return "", err
	}
	secret := Secret(strings.TrimSpace(strings.TrimPrefix(string(text), "\ufeff")))
	if secret == "" {
		return "", errors.New("the file is empty; put the token or password in it")
	}
	return secret, nil
}

// IsPlaceholder reports whether text is what a secret prints as.
func IsPlaceholder(text string) bool { return text == hiddenSecret }
