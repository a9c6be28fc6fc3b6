package kueue

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	schedulingv1 "k8s.io/api/scheduling/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/kueue/api"
	"github.com/moldable-sched/moldable/internal/ledger"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/price"
)

const (
	// resizeFactor is the change in the best size that is worth an edit of a Workload.
	// Each edit has Kueue look at it again, and may cross with its admission.
	resizeFactor = 1.5
	// misfitPatience is how long quota is kept for a size that the nodes do not hold. It rides out a node's restart.
	misfitPatience = 30 * time.Second
)

// Candidate is a job that waits, and has the queue label.
type Candidate struct {
	Job *v1alpha1.MoldableJob
	// Workload is nil until it has one.
	Workload *api.Workload
	ledger.Prospect
}

// Ask is what a job should ask of Kueue.
type Ask struct {
	Terms
	// Hold, if set, is why it should ask for nothing.
	Hold *model.Hold
	// Note, if set, is why Kueue will not admit it as things stand.
	Note string
	// Misfit says that it holds quota which its nodes cannot serve.
	Misfit bool
}

// Held is the Ask of a job that should ask for nothing.
func Held(job *v1alpha1.MoldableJob, hold *model.Hold) Ask {
	return Ask{Terms: nextTerms(job), Hold: hold}
}

func waitf(format string, args ...any) *model.Hold {
	return model.Holdf(v1alpha1.ReasonWaitingForKueue, format, args...)
}

// A sizer takes candidates in Kueue's order, so that each sees what the earlier ones will leave.
type sizer struct {
	*Objects
	accounts map[string]*account
	offers   map[offerKey]offer
	// rivals counts the candidates that want one unit of one queue, and served those of them that have a size.
	rivals, served map[rivalry]int
}

type offerKey struct {
	*account
	line
	priority int32
}

type rivalry struct {
	*account
	unit string
}

// A bid is a candidate that is to be sized.
type bid struct {
	*Candidate
	Ask
	rivalry
}

// Size returns each candidate's Ask, by the job's UID.
func Size(o *Objects, candidates []*Candidate, now time.Time) map[types.UID]Ask {
	s := &sizer{Objects: o, accounts: openAccounts(o), offers: map[offerKey]offer{}, rivals: map[rivalry]int{}, served: map[rivalry]int{}}
	asks := make(map[types.UID]Ask, len(candidates))
	var bids []bid
	for _, c := range candidates {
		b := s.open(c)
		if w := c.Workload; w != nil && w.HoldsQuota() && Current(c.Job, w) {
			b.Terms, _ = TermsOf(w)
			b.Misfit = now.Sub(w.Condition(api.QuotaReserved).LastTransitionTime.Time) >= misfitPatience && s.misfits(b)
		} else if b.Hold == nil {
			bids = append(bids, b)
			s.rivals[b.rivalry]++
		}
		asks[c.Job.UID] = b.Ask
	}
	slices.SortFunc(bids, func(a, b bid) int {
		return cmp.Or(cmp.Compare(b.Priority, a.Priority), a.Job.CreationTimestamp.Compare(b.Job.CreationTimestamp.Time), cmp.Compare(a.Job.Name, b.Job.Name),
			cmp.Compare(a.Job.Namespace, b.Job.Namespace))
	})
	for _, b := range bids {
		asks[b.Job.UID] = s.size(b)
		s.served[b.rivalry]++
	}
	return asks
}

// open finds a candidate's queue and priority.
func (s *sizer) open(c *Candidate) bid {
	job := c.Job
	b := bid{Candidate: c, Ask: Held(job, c.Obstacle), rivalry: rivalry{unit: human.Unit(&job.Spec)}}
	local := s.localQueue(job.Namespace, job.KueueQueue())
	if local == nil {
		b.Hold = waitf("Kueue has no LocalQueue %q in namespace %s", job.KueueQueue(), job.Namespace)
		return b
	}
	if b.account = s.accounts[local.Spec.ClusterQueue]; b.account == nil {
		b.Hold = waitf("Kueue has no ClusterQueue %q, which LocalQueue %s names", local.Spec.ClusterQueue, local.Name)
	}
	if b.Hold != nil {
		return b
	}
	b.Note = cmp.Or(inactive("ClusterQueue "+b.queue.Name, b.queue.Status), inactive("LocalQueue "+local.Name, local.Status))

	b.Priority = c.PodPriority
	if name := job.Labels[api.LabelPriorityClass]; name != "" {
		class := s.PriorityClasses[name]
		if class == nil {
			b.Hold = model.Holdf(v1alpha1.ReasonMissingReference, "WorkloadPriorityClass %q does not exist", name)
			return b
		}
		b.Priority, b.PriorityClass = class.Value, api.PriorityClassRef{Group: api.GroupVersion.Group, Kind: "WorkloadPriorityClass", Name: name}
	} else if name := c.Class.Pod.Spec.PriorityClassName; name != "" {
		b.PriorityClass = api.PriorityClassRef{Group: schedulingv1.GroupName, Kind: "PriorityClass", Name: name}
	}
	return b
}

func inactive(queue string, status api.QueueStatus) string {
	if c := meta.FindStatusCondition(status.Conditions, api.Active); c != nil && c.Status == metav1.ConditionFalse {
		return fmt.Sprintf("%s is not active (%s)", queue, c.Reason)
	}
	return ""
}

func (s *sizer) flavor(name string) *api.ResourceFlavor { return s.Flavors[name] }

func (s *sizer) misfits(b bid) bool {
	nodes := nodesOf(flavorsOf(b.Workload), s.flavor)
	return b.Hold != nil || nodes == nil || b.Workload.Is(api.Admitted) && b.Fit(nodes).Largest < int(b.Size)
}

// An option is a choice of flavors, with what its quota and its nodes allow.
type option struct {
	choice
	nodes *v1alpha1.KueueAdmission
	fit   ledger.Fit
	// offer is in units.
	offer
	size      int
	grantable bool
}

func (s *sizer) size(b bid) Ask {
	// The quota of its last attempt will be back by the time that it asks.
	if w := b.Workload; w != nil && w.HoldsQuota() && w.Status.Admission.ClusterQueue == b.queue.Name {
		b.charge(w, -1)
		clear(s.offers)
	}
	choices, hold := s.choices(b.queue, b.Candidate)
	var options []option
	var best *option
	for _, ch := range choices {
		o := s.weigh(b, ch)
		if options = append(options, o); o.size == 0 {
			hold = cmp.Or(hold, o.fit.Hold)
		} else if best == nil || o.beats(best, b.Candidate) {
			best = &o
		}
	}
	if best == nil {
		return Held(b.Job, hold)
	}
	ask := b.Ask
	if ask.Size = int32(best.size); int64(best.size) > best.ever {
		ask.Note = fmt.Sprintf("ClusterQueue %s has quota for at most %s of this job, borrowing included", b.queue.Name, human.Count(best.ever, b.unit))
	}
	// Kueue takes the first flavor that has quota, and knows nothing of nodes.
	if slices.ContainsFunc(options, func(o option) bool { return o.ever >= int64(best.size) && o.fit.Largest < best.size }) {
		ask.NodeSelector = best.nodes.NodeSelector
	}
	if best.grantable && ask.Note == "" && (b.Workload == nil || !b.Workload.Deactivated()) {
		for _, l := range best.lines {
			b.book(l, ask.Priority, b.draws(l).Amount(b.Shape, best.size))
		}
		clear(s.offers)
	}
	return ask
}

func (o option) beats(other *option, c *Candidate) bool {
	if o.grantable != other.grantable {
		return o.grantable
	}
	if possible := int64(o.size) <= o.ever; possible != (int64(other.size) <= other.ever) {
		return possible
	}
	return c.Curve.Runtime(o.size) < c.Curve.Runtime(other.size)
}

func (c *Candidate) draws(l line) model.Charge {
	return model.Charge{PerPod: c.Class.OnNode[l.resource]}
}

// weigh sizes a bid for one choice of flavors. The size is 0 if their nodes hold none.
func (s *sizer) weigh(b bid, ch choice) option {
	o := option{choice: ch, nodes: nodesOf(ch.flavors, s.flavor), offer: offer{model.Unlimited, model.Unlimited, model.Unlimited}}
	for _, l := range ch.lines {
		key := offerKey{b.account, l, b.Priority}
		amounts, known := s.offers[key]
		if !known {
			amounts = b.offer(l, key.priority)
			s.offers[key] = amounts
		}
		most := func(amount int64) int64 { return int64(b.draws(l).Most(b.Shape, amount)) }
		o.now, o.own, o.ever = min(o.now, most(amounts.now)), min(o.own, most(amounts.own)), min(o.ever, most(amounts.ever))
	}
	smallest := b.Curve.Min()
	if o.fit = b.Fit(o.nodes); o.fit.LacksNodes && b.queue.Spec.AdmissionChecksStrategy != nil {
		// An admission check may be what brings the nodes.
		if o.fit = (ledger.Fit{Largest: smallest, Supply: int(o.ever)}); b.Shape.PerPod > 0 {
			o.fit.Largest = model.Unlimited
		}
	}
	if o.fit.Largest < smallest {
		return o
	}

	// Nobody knows when other jobs will end, so a job takes what there is. If that is
	// nothing, it waits for its own queue's quota, which no neighbour can keep from it.
	limit := o.ever
	if o.grantable = o.now >= int64(smallest); o.grantable {
		limit = o.now
	} else if o.own >= int64(smallest) {
		limit = o.own
	}
	rivals := s.rivals[b.rivalry]
	share := int(limit) / rivals
	if o.grantable {
		share = int(limit) / (rivals - s.served[b.rivalry])
	}
	most := max(smallest, min(int(limit), o.fit.Largest))
	o.size = b.cheapest(most, min(share, o.fit.Supply/rivals), min(int(o.ever), o.fit.Supply), rivals-1)
	if asked := b.asked(); asked <= most && b.Curve.AtMost(asked) == asked && float64(max(asked, o.size)) < resizeFactor*float64(min(asked, o.size)) {
		o.size = asked
	}
	return o
}

// cheapest prices sizes as the planner does, with the queue's units in place of a
// pool's. Within its even share a job holds up none of those that wait, and pays nothing for them.
func (b bid) cheapest(most, share, units, rivals int) int {
	crowded := price.For(model.Balanced, b.Shape.Unit).Cheapest(b.Curve, most, units, price.Crowd{Running: b.holders, Waiting: b.pending + rivals})
	return max(crowded, price.For(b.Objective, b.Shape.Unit).Cheapest(b.Curve, min(most, share), units, price.Crowd{Running: b.holders, Waiting: b.pending}))
}

// asked is the size that the candidate asks for already, or 0.
func (c *Candidate) asked() int {
	if c.Workload == nil || !Current(c.Job, c.Workload) {
		return 0
	}
	terms, _ := TermsOf(c.Workload)
	return int(terms.Size)
}
