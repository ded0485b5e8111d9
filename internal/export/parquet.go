package export

import (
	"fmt"
	"io"
	"reflect"
	"strings"

	"github.com/parquet-go/parquet-go"

	"skill/internal/protocol"
)

// groupRows are held in memory before they are written: about a day of epochs.
const groupRows = 16384

// parquetFields gives each kind's Go type, and the options of its tag.
var parquetFields = map[kind]struct {
	goType  reflect.Type
	options string
}{
	float64Kind:  {reflect.TypeFor[float64](), "optional"},
	float32Kind:  {reflect.TypeFor[float32](), "optional"},
	int64Kind:    {reflect.TypeFor[int64](), "optional"},
	boolKind:     {reflect.TypeFor[bool](), "optional"},
	timeKind:     {reflect.TypeFor[int64](), "optional,timestamp(millisecond)"},
	textKind:     {reflect.TypeFor[string](), "optional"},
	textListKind: {reflect.TypeFor[[]string](), "list"},
}

type parquetTable[R any] struct {
	out     *parquet.GenericWriter[any]
	columns []column[R]
	values  parquet.Row
}

func newParquetTable[R any](w io.Writer, columns []column[R]) *parquetTable[R] {
	// Through a struct, since a parquet.Group would sort the columns by name.
	fields := make([]reflect.StructField, len(columns))
	for i, c := range columns {
		field := parquetFields[c.kind]
		fields[i] = reflect.StructField{
			Name: fmt.Sprint("Column", i), Type: field.goType, Tag: reflect.StructTag(fmt.Sprintf(`parquet:"%s,%s"`, c.name, field.options)),
		}
	}
	schema := parquet.NewSchema("skill", parquet.SchemaOf(reflect.New(reflect.StructOf(fields)).Interface()))
	return &parquetTable[R]{columns: columns, out: parquet.NewGenericWriter[any](w, schema,
		parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(groupRows), parquet.CreatedBy("skilld", protocol.Version, ""))}
}

func (t *parquetTable[R]) add(row R) error {
	t.values = t.values[:0]
	for index, column := range t.columns {
		switch c := column.of(row); {
		case len(c.texts) > 0 && (c.present || column.kind == textListKind):
			for i, text := range c.texts {
				t.values = append(t.values, parquet.ValueOf(strings.ToValidUTF8(text, "\uFFFD")).Level(min(i, 1), 1, index))
			}
		case c.present:
			t.values = append(t.values, parquetNumber(column.kind, c.number).Level(0, 1, index))
		default: // null, or in a list no element
			t.values = append(t.values, parquet.NullValue().Level(0, 0, index))
		}
	}
	_, err := t.out.WriteRows([]parquet.Row{t.values})
	return err
}

func parquetNumber(kind kind, number float64) parquet.Value {
	switch kind {
	case float32Kind:
		return parquet.FloatValue(float32(number))
	case int64Kind, timeKind:
		return parquet.Int64Value(int64(number))
	case boolKind:
		return parquet.BooleanValue(number != 0)
	}
	return parquet.DoubleValue(number)
}

func (t *parquetTable[R]) finish() error { return t.out.Close() }
