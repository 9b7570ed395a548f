package table

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
)

// Published tables hold columns as gobs, which drop a field that has been renamed.
func TestAColumnKeepsTheNamesOfItsStoredFields(t *testing.T) {
	var names []string
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Column]()) {
		names = append(names, field.Name)
	}
	assert.Subset(t, names, []string{
		"Name", "Kind", "Scale", "Role", "Traits", "Nulls", "Ints", "Bigs", "Data", "Ends",
		"Collation", "Bits", "DateOrder", "Zoned", "Unsorted", "Tee", "Floats", "Affinity", "Numbers", "Blobs", "Mixed", "Blurred", "Like", "Digits", "Obstacle",
	})
}
