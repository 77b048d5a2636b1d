// Package headers has the statements that the rules must refuse, each marked, and those that they must not.
package headers

func work() error { return nil }

func headers(n int, v any, err error) (int, error) {
	if n = 1; n > 0 { // refused
		n++
	}
	if n++; n > 0 { // refused
		n++
	} else {
		n--
	}
	if println(); n > 0 { // refused
		n++
	} else if n += 2; n > 9 { // refused
		n--
	}
	if n, err = 2, work(); err != nil { // refused
		n++
	}
	switch n = 3; { // refused
	case n > 0:
	}
	switch println(); n { // refused
	case 0:
	}
	switch n = 4; v.(type) { // refused
	case int:
	}
	switch n = 5; w := v.(type) { // refused
	case int:
		n = w
	}

	if m, ok := v.(int); ok {
		n = m
	}
	if err = work(); err != nil {
		n++
	}
	switch m := n; m {
	case 0:
	}
	switch w := v.(type) {
	case int:
		n = w
	}
	return n, err
}
