package chart

import (
	"fmt"
)

// Bars compares series side by side, in groups.
type Bars struct {
	Title  string
	Y      Axis
	Groups []string
	Series []BarSeries
}

// A BarSeries has one value for each group.
type BarSeries struct {
	Name   string
	Values []float64
}

func (b Bars) title() string { return b.Title }

func (b Bars) draw(c *canvas) error {
	var names []string
	var values []float64
	for _, s := range b.Series {
		if len(s.Values) != len(b.Groups) {
			return fmt.Errorf("series %q has %d values for %d groups", s.Name, len(s.Values), len(b.Groups))
		}
		names, values = append(names, s.Name), append(values, s.Values...)
	}
	y, err := b.Y.scale(values)
	if err != nil {
		return err
	}
	base := y.fraction(max(y.low, 0))
	if y.log {
		y.low /= 2 // so that the smallest bar can be seen
	}
	area := c.legend(names, func(i int, x, y float64) { c.rect(box{x - 2, y - 6, 12, 12}, seriesColor(i)) })
	b.Y.eachTick(y, area, c.yTick)

	format := b.Y.Format
	if format == nil && b.Y.Time {
		format = Duration
	} else if format == nil {
		format = Number
	}
	groupWidth := area.width / float64(len(b.Groups))
	barWidth := min(0.84*groupWidth/float64(len(b.Series)), 64)
	for g, group := range b.Groups {
		middle := area.x + (float64(g)+0.5)*groupWidth
		c.text(middle, area.bottom()+18, alignCenter, abbreviate(group, int(groupWidth/charWidth)))
		for i, s := range b.Series {
			left := middle + (float64(i)-float64(len(b.Series))/2)*barWidth
			from, to := area.up(base), area.up(y.fraction(s.Values[g]))
			c.rect(box{left + 0.5, min(from, to), barWidth * 0.94, max(from, to) - min(from, to)}, seriesColor(i))
			if label := format(s.Values[g]); textWidth(label)*10/fontSize <= barWidth+4 {
				c.text(left+barWidth/2, min(from, to)-4, alignCenter+` font-size="10"`, label)
			}
		}
	}
	c.axisLabels(area, "", b.Y.Label)
	return nil
}
