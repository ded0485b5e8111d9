package lsl

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// matches evaluates the part of XPath 1.0 that LSL's clients use: and, or,
// comparisons, parentheses, paths with predicates, and the functions in call.
// A query that goes beyond that matches nothing, as a wrong one does in liblsl.
func matches(query string, info *element) bool {
	if len(query) > maxLine {
		return false
	}
	p := parser{tokens: token.FindAllString(query, -1)}
	if len(p.tokens) == 0 {
		return true
	}
	evaluate := p.disjunction()
	return !p.failed && len(p.tokens) == 0 && truth(evaluate(info))
}

var (
	token       = regexp.MustCompile(`'[^']*'|"[^"]*"|-?(\d+\.?\d*|\.\d+)|[A-Za-z_][\w.-]*|[!<>]=|\S`)
	elementName = regexp.MustCompile(`^([A-Za-z_]|\*$)`)
)

// expression gives a bool, a float64, a string or a []*element.
type expression func(context *element) any

func constant(value any) expression { return func(*element) any { return value } }

type parser struct {
	tokens []string
	failed bool
}

func (p *parser) fail() expression {
	p.failed, p.tokens = true, nil
	return constant(false)
}

func (p *parser) peek() string {
	if len(p.tokens) == 0 {
		return ""
	}
	return p.tokens[0]
}

func (p *parser) take() string {
	next := p.peek()
	p.tokens = p.tokens[min(1, len(p.tokens)):]
	return next
}

func (p *parser) accept(want string) bool { return p.peek() == want && p.take() != "" }

func (p *parser) closedBy(bracket string, inner expression) expression {
	if !p.accept(bracket) {
		return p.fail()
	}
	return inner
}

func (p *parser) disjunction() expression {
	left := p.conjunction()
	if !p.accept("or") {
		return left
	}
	right := p.disjunction()
	return func(e *element) any { return truth(left(e)) || truth(right(e)) }
}

func (p *parser) conjunction() expression {
	left := p.comparison()
	if !p.accept("and") {
		return left
	}
	right := p.conjunction()
	return func(e *element) any { return truth(left(e)) && truth(right(e)) }
}

func (p *parser) comparison() expression {
	left := p.operand()
	if !slices.Contains([]string{"=", "!=", "<", "<=", ">", ">="}, p.peek()) {
		return left
	}
	operator, right := p.take(), p.operand()
	return func(e *element) any { return compare(left(e), operator, right(e)) }
}

func (p *parser) operand() expression {
	next := p.take()
	switch {
	case next == "(":
		return p.closedBy(")", p.disjunction())
	case len(next) > 1 && (next[0] == '\'' || next[0] == '"'):
		return constant(next[1 : len(next)-1])
	case elementName.MatchString(next) && p.accept("("):
		return p.call(next)
	case elementName.MatchString(next):
		return p.path(next)
	case !math.IsNaN(number(next)):
		return constant(number(next))
	}
	return p.fail()
}

// path only descends, so that no query costs more than its length times the tree's size.
func (p *parser) path(name string) expression {
	wanted, rest := constant(true), expression(func(e *element) any { return []*element{e} })
	if p.accept("[") {
		wanted = p.closedBy("]", p.disjunction())
	}
	if p.accept("/") {
		if !elementName.MatchString(p.peek()) {
			return p.fail()
		}
		rest = p.path(p.take())
	}
	return func(e *element) any {
		var found []*element
		for i, child := range e.children(name) {
			verdict := wanted(child)
			if position, isNumber := verdict.(float64); isNumber {
				verdict = position == float64(i+1)
			}
			if truth(verdict) {
				found = append(found, rest(child).([]*element)...)
			}
		}
		return found
	}
}

func (p *parser) call(function string) expression {
	var args []expression
	for more := p.peek() != ")"; more; more = p.accept(",") {
		args = append(args, p.disjunction())
	}
	var result expression
	switch function + "/" + strconv.Itoa(len(args)) {
	case "true/0", "false/0":
		result = constant(function == "true")
	case "not/1":
		result = func(e *element) any { return !truth(args[0](e)) }
	case "count/1":
		result = func(e *element) any {
			elements, _ := args[0](e).([]*element)
			return float64(len(elements))
		}
	case "starts-with/2":
		result = func(e *element) any { return strings.HasPrefix(text(args[0](e)), text(args[1](e))) }
	case "contains/2":
		result = func(e *element) any { return strings.Contains(text(args[0](e)), text(args[1](e))) }
	default:
		return p.fail()
	}
	return p.closedBy(")", result)
}
