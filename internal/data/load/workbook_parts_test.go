package load

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// packaged returns a workbook in which no part has its usual name.
func packaged(t *testing.T, styles, shared, rows string) string {
	t.Helper()
	link := func(kind, target string) string {
		return fmt.Sprintf(`<Relationship Id=%q Type="http://example.org/relationships/%[1]s" Target=%q/>`, kind, target)
	}
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for name, content := range map[string]string{
		"_rels/.rels":              "<Relationships>" + link("officeDocument", "/Book/Main.xml") + "</Relationships>",
		"book/main.xml":            `<workbook><sheets><sheet name="One" id="worksheet"/></sheets></workbook>`,
		"book/_rels/main.xml.rels": "<Relationships>" + link("worksheet", "../page%201.xml") + link("styles", "look.xml") + link("sharedStrings", "/words.xml") + "</Relationships>",
		"book/look.xml":            "<styleSheet>" + styles + "</styleSheet>",
		"words.xml":                "<sst>" + shared + "</sst>",
		"page 1.xml":               "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
	} {
		part, err := w.Create(name)
		require.NoError(t, err)
		_, err = io.WriteString(part, content)
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return out.String()
}

const nameRow = `<row><c t="inlineStr"><is><t>a</t></is></c></row>`

func TestWorkbookFormats(t *testing.T) {
	for _, c := range []struct {
		id                 int
		code, stored, want string
	}{
		{200, `00000\-0000`, "5011234", "text: 00501-1234"},
		{200, `\(000\)\ 000\-0000`, "2125550199", "text: (212) 555-0199"},
		{200, `[&lt;=99999]00000;00000\-0000`, "501", "text: 00501"},
		{200, `[&lt;=9999999]###\-####;\(###\)\ ###\-####`, "2125550199", "integer: 2125550199"},
		{200, `0 &quot;kg&quot;`, "5", "integer: 5"},
		{200, "TT.MM.JJJJ", "45000", "date: 2023-03-15"},
		{58, "", "45000", "date: 2023-03-15"},
		{81, "", "45000", "date: 2023-03-15"},
		{22, "", "45000.99999884259", "text: 2023-03-15 23:59:59.900"},
		{46, "", "1.5", "text: 36:00:00"},
		{0, "", "0.30000000000000004", "decimal: 0.3"},
		{0, "", "1.2999999999999999E3", "integer: 1300"},
	} {
		styles := fmt.Sprintf(`<numFmts><numFmt numFmtId="200" formatCode="%s"/></numFmts><cellXfs><xf/><xf numFmtId="%d"/></cellXfs>`, c.code, c.id)
		got, _ := read(t, packaged(t, styles, "", nameRow+`<row><c s="1"><v>`+c.stored+"</v></c></row>"), Options{})
		assert.Equal(t, "a "+c.want, got, c.code)
	}
}

func TestWorkbookText(t *testing.T) {
	for text, want := range map[string]string{
		"2.50": "text: 2.50", "7E1": "text: 7E1", "1,234": "text: 1,234", "2.5": "decimal: 2.5",
		"1,234.50": "decimal: 1234.5", "1.234,50": "decimal: 1234.5", "-2.50": "decimal: -2.5", "101,102,103": "text: 101,102,103",
		"x_x2029_y": "text: x\u2029y", "_xD83D__xDE00_": "text: 😀", "_x005F_x0041_": "text: _x0041_",
	} {
		got, _ := read(t, packaged(t, "", "<si><t>"+text+"</t></si>", nameRow+`<row><c t="s"><v>0</v></c></row>`), Options{})
		assert.Equal(t, "a "+want, got)
	}
}

func TestSwollenWorkbooksAreRefusedInLittleMemory(t *testing.T) {
	nested, formats := strings.Repeat("<a>", 2_000_000), strings.Repeat("<xf/>", 1_000_000)
	for book, want := range map[string]string{
		packaged(t, "", "", nameRow+nested):                        "nested too deeply",
		packaged(t, nested, "", nameRow):                           "nested too deeply",
		packaged(t, "", "<si>"+nested, nameRow):                    "nested too deeply",
		packaged(t, "<cellXfs>"+formats+"</cellXfs>", "", nameRow): "65,536 cell formats",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := Read(t.Context(), "t", strings.NewReader(book), Options{})
		runtime.ReadMemStats(&after)
		require.ErrorContains(t, err, want)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(64<<20))
	}
}
