package load

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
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

// readSheet reads the sheet that --sheet names, or else the first visible one
// that is more than a cover: a few lines in one column.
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
	var chosen *grid
	var name string
	before, after := l.report, l.report
	for _, candidate := range shown {
		l.report = Report{slices.Clone(before.Facts), slices.Clone(before.Notes)}
		l.report.fact("sheet", "%s", candidate)
		g := l.newGrid(typedByContent, "row")
		s := &sheet{workbook: w, loader: l, xml: w.part(parts[candidate])}
		if err := l.readRecords(g, s.next); errors.Is(err, errEmpty) {
			shown = without(shown, candidate)
			continue
		} else if err != nil {
			return nil, fmt.Errorf("sheet %s: %w", quote(candidate), err)
		}
		s.describe()
		cover := len(g.columns) == 1 && g.rows < maxCoverRows
		if chosen == nil || !cover {
			chosen, name, after = g, candidate, l.report
		}
		if !cover {
			break
		}
	}
	if chosen == nil {
		return nil, errEmpty
	}
	if l.report = after; len(shown) > 1 {
		l.report.note("the sheet %s was read; --sheet names another: %s", quote(name), listed(without(shown, name), 10))
	}
	return chosen, nil
}

const maxCoverRows = 20

func without(names []string, name string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(s string) bool { return s == name })
}
