package console

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"udprip/internal/node"
)

const (
	answerTime = 3 * time.Second
	// lingerTime is how long quit waits for answers.
	lingerTime = 1500 * time.Millisecond
)

type topic string

const (
	askTrace topic = "trace"
	askTable topic = "table"
	askEcho  topic = "echo"
	askSend  topic = "send"
)

// question is a message of ours that expects an answer.
type question struct {
	topic  topic
	target node.ID
	asked  time.Time
	asJSON bool
	// advice is added to the report that no answer came.
	advice string
	// failed reports that there will be no answer.
	failed func(why string)
}

// questions are those still open, oldest first. The wire has no ids, so an
// answer belongs to the oldest that it fits.
type questions struct {
	mu   sync.Mutex
	open []*question
}

func (qs *questions) add(q *question) {
	qs.mu.Lock()
	defer qs.mu.Unlock()
	qs.open = append(qs.open, q)
}

// close removes and returns the first question that fits, or nil. If why is not
// empty, the question has failed.
func (qs *questions) close(fits func(*question) bool, why string) *question {
	qs.mu.Lock()
	defer qs.mu.Unlock()
	i := slices.IndexFunc(qs.open, fits)
	if i < 0 {
		return nil
	}
	q := qs.open[i]
	qs.open = slices.Delete(qs.open, i, i+1)
	if why != "" {
		q.failed(why)
	}
	return q
}

func about(t topic, target node.ID) func(*question) bool {
	return func(q *question) bool { return q.topic == t && q.target == target }
}

func (qs *questions) any(fits func(*question) bool) bool {
	qs.mu.Lock()
	defer qs.mu.Unlock()
	return slices.ContainsFunc(qs.open, fits)
}

// ask sends a question. It waits for the answer only in a lab.
func (c *Console) ask(ctx context.Context, q *question, send func(time.Time) error) error {
	var failure error
	q.failed = c.log
	if c.Room != nil {
		q.failed = func(why string) { failure = errors.New(why) }
	}
	this := func(other *question) bool { return other == q }
	err := c.do(func(_ node.Router, now time.Time) error {
		q.asked = now
		c.questions.add(q)
		return send(now)
	})
	if err != nil {
		c.questions.close(this, "")
		return err
	}
	giveUp := func() { c.questions.close(this, c.unanswered(q)) }
	if c.Room == nil {
		time.AfterFunc(answerTime, giveUp)
		return nil
	}
	c.Clock.Wait(ctx, answerTime, func() bool { return !c.questions.any(this) })
	giveUp()
	return failure
}

// Arrived tells the Console that a roommate has received a payload from it.
func (c *Console) Arrived(at node.ID) { c.questions.close(about(askSend, at), "") }

func (c *Console) unanswered(q *question) string {
	if q.topic == askSend {
		return fmt.Sprintf("send %s: the message was lost", c.Names.Name(q.target))
	}
	return fmt.Sprintf("%s %s: no answer came%s", q.topic, c.Names.Name(q.target), q.advice)
}

// Linger waits briefly for the answers that are still under way.
func (c *Console) Linger(ctx context.Context) {
	all := func(*question) bool { return true }
	c.Clock.Wait(ctx, lingerTime, func() bool { return !c.questions.any(all) })
	for q := c.questions.close(all, ""); q != nil; q = c.questions.close(all, "") {
		c.log(c.unanswered(q))
	}
}
