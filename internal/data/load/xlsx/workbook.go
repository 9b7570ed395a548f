// Package xlsx streams the cells of an Excel workbook (ECMA-376) in bounded memory.
//
// It does not use excelize, which holds whole parts as trees, looks for them under
// fixed names, hides the types of streamed cells, and ends a damaged sheet
// without an error.
package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"net/url"
	"path"
	"strings"

	"github.com/dustin/go-humanize"
)

// maxItems bounds a workbook's sheets, relationships and formats. Excel itself
// stops at 65,490 cell formats.
const maxItems = 1 << 16

// Workbook is an open .xlsx file.
type Workbook struct {
	Sheets []Sheet

	parts    map[string]*zip.File // by partName
	limit    int64                // bytes that may be unpacked
	unpacked int64
	strings  sharedStrings
	formats  []format // by a cell's style
	from1904 bool     // dates count from 1904, not 1900
}

// Sheet is a worksheet.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged: %.200q\nhint: open it in a spreadsheet and save it again", err.Error())
}

// TooLarge returns the error for a workbook that passes its limit.
func TooLarge(limit int64) error {
	return fmt.Errorf("the workbook unpacks to more than its limit of %s\nhint: save the sheet as CSV", humanize.IBytes(uint64(limit)))
}

var errNoWorkbook = errors.New("the file is a ZIP archive, but not an .xlsx workbook\nhint: unpack it, or save the table as .xlsx or CSV")

// Open reads all that the sheets share. The parts that are read, now and later, may
// unpack to limit bytes in all.
func Open(data []byte, limit int64) (*Workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	w := &Workbook{parts: map[string]*zip.File{}, limit: limit}
	for _, file := range archive.File {
		w.parts[partName(file.Name)] = file
	}
	root, err := w.relationships("")
	if err != nil {
		return nil, err
	}
	main := root.first("officeDocument", "xl/workbook.xml")
	if w.parts[main] == nil || strings.HasSuffix(main, ".bin") {
		return nil, errNoWorkbook
	}
	related, err := w.relationships(main)
	if err != nil {
		return nil, err
	}
	if err := w.readSheetList(main, related); err != nil {
		return nil, err
	}
	if len(w.Sheets) == 0 {
		return nil, errNoWorkbook
	}
	if err := w.readFormats(related.first("styles", "xl/styles.xml")); err != nil {
		return nil, err
	}
	return w, w.readStrings(related.first("sharedStrings", "xl/sharedstrings.xml"))
}

// partName is the same for all spellings of one part's path.
func partName(name string) string {
	if plain, err := url.PathUnescape(name); err == nil {
		name = plain
	}
	return strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/"))[1:])
}

// relationship links one part to another.
type relationship struct{ kind, target string }

// relationships are those of one part, by their ids.
type relationships map[string]relationship

// first returns the part of that kind, or its usual name if none is linked.
func (all relationships) first(kind, usual string) string {
	found := ""
	for _, r := range all {
		if r.kind == kind && (found == "" || r.target < found) {
			found = r.target
		}
	}
	if found == "" {
		return usual
	}
	return found
}

// relationships reads those of a part, or for "" those of the whole package.
func (w *Workbook) relationships(part string) (relationships, error) {
	folder, name := path.Split(part)
	all := relationships{}
	err := w.walk(folder+"_rels/"+name+".rels", func(_ *partReader, e xml.StartElement) error {
		if e.Name.Local != "Relationship" {
			return nil
		}
		target := attribute(e, "Target")
		if !strings.HasPrefix(target, "/") && !strings.HasPrefix(target, `\`) {
			target = folder + target
		}
		all[attribute(e, "Id")] = relationship{path.Base(attribute(e, "Type")), partName(target)}
		return checkCount(len(all), "parts")
	})
	return all, err
}

func checkCount(n int, what string) error {
	if n > maxItems {
		return fmt.Errorf("the workbook has more than the limit of %s %s\nhint: save the sheet as CSV", humanize.Comma(maxItems), what)
	}
	return nil
}

func (w *Workbook) readSheetList(main string, related relationships) error {
	return w.walk(main, func(_ *partReader, e xml.StartElement) error {
		switch e.Name.Local {
		case "workbookPr":
			flag := attribute(e, "date1904")
			w.from1904 = w.from1904 || flag == "1" || flag == "true"
		case "sheet":
			if r := related[attribute(e, "id")]; r.kind == "worksheet" {
				state := attribute(e, "state")
				w.Sheets = append(w.Sheets, Sheet{attribute(e, "name"), state != "" && state != "visible", r.target})
			}
		}
		return checkCount(len(w.Sheets), "sheets")
	})
}
