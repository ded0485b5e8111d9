package lsl

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// These convert and compare a query's values by XPath 1.0's rules.

func truth(value any) bool {
	switch value := value.(type) {
	case []*element:
		return len(value) > 0
	case float64:
		return value != 0 && !math.IsNaN(value)
	}
	return value != "" && value != false
}

func text(value any) string {
	elements, isSet := value.([]*element)
	switch {
	case !isSet:
		return fmt.Sprint(value)
	case len(elements) == 0:
		return ""
	}
	return elements[0].Text
}

func number(value any) float64 {
	if parsed, err := strconv.ParseFloat(strings.TrimSpace(text(value)), 64); err == nil {
		return parsed
	}
	return math.NaN()
}

func is[T any](value any) bool {
	_, ok := value.(T)
	return ok
}

func compare(left any, operator string, right any) bool {
	if is[bool](left) || is[bool](right) {
		return operator == "=" && truth(left) == truth(right) || operator == "!=" && truth(left) != truth(right)
	}
	if elements, isSet := left.([]*element); isSet {
		return slices.ContainsFunc(elements, func(e *element) bool { return compare(e.Text, operator, right) })
	}
	if elements, isSet := right.([]*element); isSet {
		return slices.ContainsFunc(elements, func(e *element) bool { return compare(left, operator, e.Text) })
	}
	switch operator {
	case "<":
		return number(left) < number(right)
	case "<=":
		return number(left) <= number(right)
	case ">":
		return number(left) > number(right)
	case ">=":
		return number(left) >= number(right)
	}
	if is[float64](left) || is[float64](right) {
		left, right = number(left), number(right)
	}
	return (left == right) == (operator == "=")
}
