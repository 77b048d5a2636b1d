package setting

import (
	"errors"
	"os"
	"os/user"
	"path/filepath"
	"regexp"
	"strings"
)

// ExpandHome reads "~", "~user" and "$HOME" at the start of a path as a shell would. Any other path stays as it is.
func ExpandHome(path string) string {
	first, rest, _ := strings.Cut(path, "/")
	home, err := "", errors.ErrUnsupported
	if first == "~" || first == "$HOME" || first == "${HOME}" {
		home, err = os.UserHomeDir()
	} else if name, named := strings.CutPrefix(first, "~"); named {
		home, err = homeOf(name)
	}
	if err != nil {
		return path
	}
	return filepath.Join(home, rest)
}

func homeOf(name string) (string, error) {
	u, err := user.Lookup(name)
	if err != nil {
		return "", err
	}
	return u.HomeDir, nil
}

var variable = regexp.MustCompile(`(^|/)(\$[A-Z{]|%[A-Z]+%)`)

// CheckPath refuses a path that only a shell could complete.
func CheckPath(path string) error {
	path = ExpandHome(path)
	switch {
	case strings.HasPrefix(path, "~"):
		return errors.New(`the home folder that "~" stands for is unknown; write the whole path`)
	case variable.MatchString(path):
		return errors.New("variables are not expanded; write the whole path")
	}
	return nil
}
