package load

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/xuri/excelize/v2"
)

// workbook is an open .xlsx file. excelize unpacks it and reads its sheet list
// and styles. The cells are read in sheet.go, since excelize's stream of rows
// hides their types and ends without an error at damaged XML.
type workbook struct {
	file    *excelize.File
	limit   int64             // bytes that it may unpack to
	sheets  map[string]string // each part's path, by relationship
	strings []string
	formats map[int]display // by style
	from04  bool            // dates count from 1904
}

func damagedWorkbook(err error) error {
	return fmt.Errorf("the workbook is damaged: %.200q\nhint: open it in a spreadsheet and save it again", err.Error())
}

func workbookTooLarge(limit int64) error {
	return fmt.Errorf("the workbook unpacks to more than its limit of %s\nhint: save the sheet as CSV", humanize.IBytes(uint64(limit)))
}

func (l *loader) readWorkbook(in io.Reader) (g *grid, err error) {
	data, err := io.ReadAll(io.LimitReader(in, l.limits.workbook+1))
	if err != nil {
		return nil, err
	}
	limit, err := l.checkArchive(data)
	if err != nil {
		return nil, err
	}
	defer func() {
		if r := recover(); r != nil { // excelize trusts the indices in a file
			g, err = nil, damagedWorkbook(fmt.Errorf("%v", r))
		}
	}()
	// With both limits equal, no part is unpacked to disk.
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	defer file.Close()
	w := &workbook{file: file, limit: limit, sheets: map[string]string{}, formats: map[int]display{}}
	if err := w.open(); err != nil {
		return nil, damagedWorkbook(err)
	}
	l.report.fact("format", "Excel workbook")
	return l.readSheet(w)
}

// checkArchive returns how many bytes the workbook may unpack to. archive/zip
// holds each part to the size that it declares.
func (l *loader) checkArchive(data []byte) (int64, error) {
	limit := min(l.limits.workbook, max(l.limits.free, l.limits.ratio*int64(len(data))))
	if int64(len(data)) > limit {
		return 0, workbookTooLarge(limit)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return 0, damagedWorkbook(err)
	}
	left := uint64(limit)
	for _, part := range archive.File {
		if part.UncompressedSize64 > left {
			return 0, workbookTooLarge(limit)
		}
		left -= part.UncompressedSize64
	}
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(f.Name, workbookRelations) }) {
		return 0, errors.New("the file is a ZIP archive, but not an .xlsx workbook\nhint: unpack it, or save the table as .xlsx or CSV")
	}
	return limit, nil
}

const workbookRelations = "workbook.xml.rels"

func (w *workbook) part(name string) *xml.Decoder {
	content, _ := w.file.Pkg.Load(name)
	data, _ := content.([]byte)
	d := xml.NewDecoder(bytes.NewReader(data))
	d.CharsetReader = w.file.CharsetReader
	return d
}

func (w *workbook) open() error {
	properties, err := w.file.GetWorkbookProps()
	if err != nil {
		return err
	}
	w.from04 = properties.Date1904 != nil && *properties.Date1904
	var relations struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		}
	}
	if err := w.part("xl/_rels/" + workbookRelations).Decode(&relations); err != nil {
		return err
	}
	for _, r := range relations.Relationship {
		name, absolute := strings.CutPrefix(strings.ReplaceAll(r.Target, `\`, "/"), "/")
		if !absolute {
			name = path.Join("xl", name)
		}
		if path.Base(r.Type) == "worksheet" {
			w.sheets[r.ID] = name
		}
	}
	var shared struct {
		Items []richText `xml:"si"`
	}
	if err := w.part("xl/sharedStrings.xml").Decode(&shared); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	for _, item := range shared.Items {
		w.strings = append(w.strings, item.String())
	}
	return nil
}

// readSheet reads the sheet that --sheet names, or the first that shows any cell.
func (l *loader) readSheet(w *workbook) (*grid, error) {
	var names, shown []string
	parts := map[string]string{}
	for _, s := range w.file.WorkBook.Sheets.Sheet {
		if parts[s.Name] = w.sheets[s.ID]; parts[s.Name] != "" {
			names = append(names, s.Name)
			if s.State == "" || s.State == "visible" {
				shown = append(shown, s.Name)
			}
		}
	}
	if l.sheet != "" {
		name, err := l.namedSheet(names)
		if err != nil {
			return nil, err
		}
		shown = []string{name}
	}
	for i, name := range shown {
		g := l.newGrid(typedByContent, "row")
		s := &sheet{workbook: w, loader: l, xml: w.part(parts[name])}
		err := l.readRecords(g, s.next)
		if errors.Is(err, errEmpty) {
			continue
		}
		l.report.fact("sheet", "%s", name)
		if others := shown[i+1:]; len(others) > 0 {
			l.report.note("the sheet %s was read; --sheet names another: %s", quote(name), listed(others, 10))
		}
		s.describe()
		return g, err
	}
	return nil, errEmpty
}

// display is what a number format makes of a number.
type display struct {
	date, clock bool
	digits      int // that zeros pad it to, as in a postal code
}

// decoration matches the parts of a format that stand for no digit or date.
var decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)`)

func (w *workbook) display(style int) display {
	d, known := w.formats[style]
	if known {
		return d
	}
	s, err := w.file.GetStyle(style)
	switch {
	case err != nil: // an unknown style shows the plain number
		return d
	case s.CustomNumFmt != nil:
		code, _, _ := strings.Cut(strings.ToLower(decoration.ReplaceAllString(*s.CustomNumFmt, "")), ";")
		d.clock = strings.ContainsAny(code, "hs:")
		d.date = strings.ContainsAny(code, "dy") || !d.clock && strings.Contains(code, "m")
		if code == *s.CustomNumFmt && strings.Trim(code, "0") == "" {
			d.digits = len(code)
		}
	default: // the built-in formats of ECMA-376, part 1, 18.8.30
		in := func(low, high int) bool { return low <= s.NumFmt && s.NumFmt <= high }
		d.clock = in(18, 21) || in(32, 35) || in(45, 47)
		d.date = !d.clock && (in(14, 22) || in(27, 36) || in(50, 58))
	}
	w.formats[style] = d
	return d
}
