// Package chart draws lines on logarithmic axes as SVG. A plotting library would
// put megabytes of fonts into the command for this one picture.
package chart

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"strconv"
)

// Chart is a row of panels with one vertical axis and one legend.
type Chart struct {
	YLabel string
	Legend []Entry
	Panels []Panel
}

// Entry names a line of every panel.
type Entry struct{ Name, Note string }

// Panel has a line for each entry of the legend.
type Panel struct {
	Title, XLabel string
	// Ticks ascend, and span the horizontal axis.
	Ticks []float64
	Lines [][]Point
}

// Point has positive coordinates.
type Point struct{ X, Y float64 }

// Sizes in pixels.
const (
	left, top     = 80, 40
	width, height = 380, 340
	gap, inset    = 30, 28
	legendTop     = top + height + 75
	legendStep    = 20
)

// Lines differ in their marks as well as in colours that colour-blind readers can
// tell apart.
var styles = []struct{ colour, mark string }{
	{"#0072b2", "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0"},
	{"#000000", "m-4-4h8v8h-8z"},
	{"#d55e00", "m0-5l5 9h-10z"},
	{"#009e73", "m0-5l5 5l-5 5l-5-5z"},
	{"#cc79a7", "m0 5l5-9h-10z"},
}

type canvas struct {
	bytes.Buffer
	low, high int // the powers of ten that end the vertical axis
}

// SVG returns the picture.
func (c Chart) SVG() []byte {
	out := &canvas{}
	out.low, out.high = c.decades()
	fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="13">`+"\n",
		left+len(c.Panels)*(width+gap), legendTop+len(c.Legend)*legendStep)
	out.WriteString(`<rect width="100%" height="100%" fill="white"/>` + "\n")
	out.text(-(top + height/2), 22, c.YLabel, `text-anchor="middle" transform="rotate(-90)"`)
	for power := out.low; power <= out.high; power++ {
		out.text(left-8, out.y(math.Pow10(power))+4, number(math.Pow10(power)), `text-anchor="end"`)
	}
	for i, p := range c.Panels {
		out.panel(float64(left+i*(width+gap)), p)
	}
	for i, entry := range c.Legend {
		y := float64(legendTop + i*legendStep)
		out.line(i, []Point{{left, y - 4}, {left + 30, y - 4}})
		out.text(left+45, y, entry.Name, `font-weight="bold"`)
		out.text(left+175, y, entry.Note, `fill="#444"`)
	}
	out.WriteString("</svg>\n")
	return out.Bytes()
}

func (c Chart) decades() (low, high int) {
	least, most := math.Inf(1), math.Inf(-1)
	for _, p := range c.Panels {
		for _, line := range p.Lines {
			for _, point := range line {
				least, most = min(least, point.Y), max(most, point.Y)
			}
		}
	}
	return int(math.Floor(math.Log10(least))), int(math.Floor(math.Log10(most))) + 1
}

func (c *canvas) y(value float64) float64 {
	return top + height*(float64(c.high)-math.Log10(value))/float64(c.high-c.low)
}

func (c *canvas) panel(edge float64, p Panel) {
	first, last := p.Ticks[0], p.Ticks[len(p.Ticks)-1]
	x := func(value float64) float64 {
		return edge + inset + (width-2*inset)*math.Log(value/first)/math.Log(last/first)
	}
	for power := c.low + 1; power < c.high; power++ {
		fmt.Fprintf(c, `<path d="M%g %.1fh%d" stroke="#ddd"/>`+"\n", edge, c.y(math.Pow10(power)), width)
	}
	fmt.Fprintf(c, `<rect x="%g" y="%d" width="%d" height="%d" fill="none" stroke="#888"/>`+"\n", edge, top, width, height)
	for _, tick := range p.Ticks {
		fmt.Fprintf(c, `<path d="M%.1f %dv5" stroke="#888"/>`+"\n", x(tick), top+height)
		c.text(x(tick), top+height+20, number(tick), `text-anchor="middle"`)
	}
	c.text(edge+width/2, top-12, p.Title, `text-anchor="middle" font-weight="bold"`)
	c.text(edge+width/2, top+height+42, p.XLabel, `text-anchor="middle"`)
	for i, line := range p.Lines {
		pixels := make([]Point, len(line))
		for j, point := range line {
			pixels[j] = Point{x(point.X), c.y(point.Y)}
		}
		c.line(i, pixels)
	}
}

func (c *canvas) line(index int, pixels []Point) {
	style := styles[index%len(styles)]
	var points, marks []byte
	for _, p := range pixels {
		points = fmt.Appendf(points, "%.1f,%.1f ", p.X, p.Y)
		marks = fmt.Appendf(marks, "M%.1f %.1f%s", p.X, p.Y, style.mark)
	}
	fmt.Fprintf(c, `<polyline points="%s" fill="none" stroke="%s" stroke-width="1.8"/>`+"\n", bytes.TrimSpace(points), style.colour)
	fmt.Fprintf(c, `<path d="%s" fill="%s"/>`+"\n", marks, style.colour)
}

func (c *canvas) text(x, y float64, words, attributes string) {
	fmt.Fprintf(c, `<text x="%.1f" y="%.1f" %s>%s</text>`+"\n", x, y, attributes, html.EscapeString(words))
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
