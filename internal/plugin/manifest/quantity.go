package manifest

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"k8s.io/apimachinery/pkg/api/resource"
)

var (
	// resourceLists are the fields whose values are all quantities.
	resourceLists = []string{"requests", "limits", "hard", "used", "allocatable", "capacity", "overhead", "podFixed", "min", "max", "default", "defaultRequest"}
	// byteFields count bytes, as do the resources that end so.
	byteFields = []string{"memoryPerCore", "memoryPerGPU", "sizeLimit", "memory", "storage"}

	// looseBytes is an amount as people and Slurm write it: 2GB, 2 GiB, 512mb or 4g.
	looseBytes = regexp.MustCompile(`(?i)^([0-9]+(?:[.,][0-9]+)?)\s*([KMGTP])(i?)B?$`)
	// looseCount is a number with a noun or a decimal comma: "4 cores" or 0,5.
	looseCount = regexp.MustCompile(`(?i)^([0-9]+(?:[.,][0-9]+)?)\s*(?:cores?|v?cpus?|gpus?)?$`)
)

func inResourceList(at path) bool {
	return len(at) > 1 && slices.Contains(resourceLists, at[len(at)-2].key)
}

func countsBytes(at path) bool {
	return slices.Contains(byteFields[:3], at.name()) ||
		inResourceList(at) && slices.ContainsFunc(byteFields, func(end string) bool { return strings.HasSuffix(at.name(), end) })
}

// quantityAdvice says how to write what is no quantity.
func quantityAdvice(at path, value any) string {
	text := strings.TrimSpace(fmt.Sprint(value))
	if m := looseBytes.FindStringSubmatch(text); m != nil && countsBytes(at) {
		number, prefix := strings.Replace(m[1], ",", ".", 1), strings.ToUpper(m[2])
		if m[3] != "" || prefix == "K" {
			return fmt.Sprintf("write %s%si", number, prefix)
		}
		return fmt.Sprintf("write %s%si, or %[1]s%[2]s for powers of 1000", number, prefix)
	}
	if countsBytes(at) {
		return "write an amount such as 512Mi or 2Gi"
	}
	if m := looseCount.FindStringSubmatch(text); m != nil {
		return fmt.Sprintf("write %q", strings.Replace(m[1], ",", ".", 1))
	}
	return "write an amount such as 4, 500m or 2Gi"
}

// badQuantity tests a scalar of an object that has no schema here.
func badQuantity(at path, value any) string {
	text, isText := value.(string)
	if !isText || !inResourceList(at) && !countsBytes(at) || hugeExponent.MatchString(text) {
		return ""
	}
	if _, err := resource.ParseQuantity(text); err == nil {
		return ""
	}
	return fmt.Sprintf("%.40q is not valid; %s", text, quantityAdvice(at, value))
}

// tinyMemory warns of bytes that were meant as megabytes, which is what Docker makes of 512m, and Slurm of 512.
func tinyMemory(at path, value any) string {
	const mebibyte = 1 << 20
	if !countsBytes(at) || at[0].key != "spec" {
		return ""
	}
	written := fmt.Sprint(value)
	digits, milli := strings.CutSuffix(written, "m")
	if thousands, kilo := strings.CutSuffix(written, "k"); kilo { // A Quantity prints 4000 so.
		written, digits = thousands+"000", thousands+"000"
	}
	bytes, err := strconv.ParseFloat(digits, 64)
	if milli {
		bytes /= 1000
	}
	switch {
	case err != nil || !(bytes > 0 && bytes < mebibyte):
		return ""
	case milli && bytes > 0.45 && bytes < 0.55:
		return fmt.Sprintf("%s is half a byte, as m means a thousandth; for megabytes write %sMi", written, digits)
	case milli:
		return fmt.Sprintf("%s is %v bytes, as m means a thousandth; for megabytes write %sMi", written, bytes, digits)
	}
	return fmt.Sprintf("%s counts bytes; for more, write %[1]sMi or %[1]sGi", written)
}
