package runs

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

var (
	numerals = regexp.MustCompile(`[0-9]+`)
	// sizeOption ends the text before a number that surely is a size: "-j", "--threads=", "OMP_NUM_THREADS=", "/threads:".
	sizeOption = regexp.MustCompile(`(?i)(?:(?:^|\s)-(?:j|np|@)|threads?|jobs|cores|cpus|procs|processes|workers|ntasks|(?:mpirun|mpiexec|srun) -n)[ =:]?$`)
)

// sizeFromLabels finds the size in a column of commands or names: the number after a word for sizes or, if it
// may guess, the one number that varies. It adds a column for the size, and one for the rest of the label.
func (s *source) sizeFromLabels(labels int, guess bool) (found bool) {
	for _, sure := range []bool{true, false} {
		places := s.varyingNumbers(labels, sure)
		if places == nil || !sure && !guess {
			continue
		}
		header, example := s.Header.Cells[labels], s.Rows[0].Cells[labels]
		if !sure {
			s.assumption = fmt.Sprintf("the number that varies in column %.40q was taken for the cores: %s in %.80q", header, example[places[0][0][0]:places[0][0][1]], example)
		}
		sizes, rests := make([]string, len(places)), make([]string, len(places))
		for i, r := range s.Rows {
			rests[i] = r.Cells[labels]
			for _, at := range slices.Backward(places[i]) {
				sizes[i], rests[i] = rests[i][at[0]:at[1]], rests[i][:at[0]]+"N"+rests[i][at[1]:]
			}
		}
		s.cores, s.program = s.addColumn("cores in "+header, sizes), s.addColumn("program", rests)
		return true
	}
	return false
}

func (s *source) addColumn(header string, cells []string) int {
	return s.Derive(header, func(sheet.Row) (cell string) {
		cell, cells = cells[0], cells[1:]
		return cell
	})
}

// varyingNumbers returns, for each row, the places in its label of the number that varies, which may stand there
// more than once. It returns nil if there is not just one. sure looks only at the numbers after a word for sizes.
func (s *source) varyingNumbers(labels int, sure bool) [][][]int {
	const context = 16 // The longest sizeOption is shorter.
	places := make([][][]int, len(s.Rows))
	for i, r := range s.Rows {
		label := r.Cells[labels]
		places[i] = slices.DeleteFunc(numerals.FindAllStringIndex(label, sheet.MaxColumns), func(at []int) bool {
			return sure && !sizeOption.MatchString(label[max(0, at[0]-context):at[0]])
		})
		if len(places[i]) != len(places[0]) {
			return nil
		}
	}
	number := func(row, n int) string { return s.Rows[row].Cells[labels][places[row][n][0]:places[row][n][1]] }
	var varying []int
	for n := range places[0] {
		for row := range places {
			if number(row, n) != number(0, n) {
				varying = append(varying, n)
				break
			}
		}
	}
	if len(varying) == 0 {
		return nil
	}
	found := make([][][]int, len(places))
	for row := range places {
		for _, n := range varying {
			at := places[row][n]
			if number(row, n) != number(row, varying[0]) || strings.HasSuffix(s.Rows[row].Cells[labels][:at[0]], ".") && !sure {
				return nil
			}
			found[row] = append(found[row], at)
		}
	}
	return found
}
