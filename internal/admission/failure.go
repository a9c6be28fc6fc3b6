package admission

import (
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/resource"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// The Job controller passes on only the text of an error, in a FailedCreate
// event, and the quota plugin has no other form for its figures. These patterns
// are all that Moldable reads of the API server's wording, and the cluster tests hold
// each to it but notPermitted, which only unit tests cover.
var (
	decision             = regexp.MustCompile(`is forbidden|is invalid|denied`)
	notPermitted         = regexp.MustCompile(`is forbidden: User "[^"]*" cannot \w+ resource`)
	exceededQuota        = regexp.MustCompile(`exceeded quota: \S+, requested: (\S+), used: `)
	missingPriorityClass = regexp.MustCompile(`no PriorityClass with name (\S+) was found`)
	missingRuntimeClass  = regexp.MustCompile(`RuntimeClass "([^"]+)" not found`)
)

// ReadEvent reads the Job controller's word on a pod that it could not create.
func ReadEvent(message string) Answer {
	message = strings.TrimPrefix(message, "Error creating: ")
	return ReadFailure(message, decision.MatchString(message) && !isNotPermitted(message))
}

// Premature reports whether a pod was refused only because a webhook has yet to see
// its Job. Kueue's looks that up in a cache, and admits the Job controller's next try.
func Premature(message, batchJob string) bool {
	return strings.Contains(message, fmt.Sprintf("Job.batch %q not found", batchJob))
}

// isNotPermitted reports whether a failure is about who asked, and not about the object.
// An API server that has just started says so of everyone, until it has read its roles.
func isNotPermitted(message string) bool { return notPermitted.MatchString(message) }

// Refused reports whether the API server refused an object, as opposed to failing to handle it.
func Refused(err error) bool {
	status, ok := errors.AsType[*apierrors.StatusError](err)
	return ok && status.ErrStatus.Code/100 == 4 && !slices.Contains([]int32{
		http.StatusUnauthorized, http.StatusRequestTimeout, http.StatusConflict, http.StatusTooManyRequests,
	}, status.ErrStatus.Code) && !isNotPermitted(status.ErrStatus.Message)
}

// ReadFailure reads the text of a failed creation. decided says that the API
// server refused the object, as opposed to failing to handle it.
func ReadFailure(message string, decided bool) Answer {
	if !decided {
		return Answer{Obstacle: &Obstacle{v1alpha1.ReasonAdmissionUnavailable, "the API server could not complete admission: " + message}}
	}
	refusal := "refused by the API server: " + message
	if found := exceededQuota.FindStringSubmatch(message); found != nil {
		requested := corev1.ResourceList{}
		for pair := range strings.SplitSeq(found[1], ",") {
			key, text, _ := strings.Cut(pair, "=")
			// A webhook writes its own messages, and a long exponent takes minutes to parse.
			if !strings.ContainsAny(text, "eE") {
				if amount, err := resource.ParseQuantity(text); err == nil {
					requested[corev1.ResourceName(key)] = amount
				}
			}
		}
		return Answer{OverQuota: &Shortfall{refusal, requested}}
	}
	if found := missingPriorityClass.FindStringSubmatch(message); found != nil {
		return Answer{Obstacle: Missing("PriorityClass", found[1])}
	}
	if found := missingRuntimeClass.FindStringSubmatch(message); found != nil {
		return Answer{Obstacle: Missing("RuntimeClass", found[1])}
	}
	return Answer{Obstacle: &Obstacle{v1alpha1.ReasonTemplateRefused, refusal}}
}

// Missing is the obstacle of an object that a template names, and that does not exist.
func Missing(kind, name string) *Obstacle {
	return &Obstacle{v1alpha1.ReasonMissingReference, fmt.Sprintf("%s %q does not exist", kind, name)}
}
