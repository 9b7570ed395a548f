package cluster

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// status is a shard's, with regard to some versions.
type status string

const (
	ready   status = "ok"
	loading status = "loading"
	failing status = "cannot load"
	absent  status = "no worker"
)

func rollSubject(index int) string { return fmt.Sprint("pdq.roll.", index+1) }

// roll asks all the workers of a shard whether they hold the versions. It returns the
// best of their replies, and for failing the cause.
func (c *Cluster) roll(ctx context.Context, index int, versions []version) (best status, cause string) {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	replies, err := c.conn.SubscribeSync(c.conn.NewInbox())
	if err != nil {
		return absent, ""
	}
	defer func() { _ = replies.Unsubscribe() }() // it ends with the connection in any case
	question, _ := json.Marshal(versions)        // plain data, which cannot fail
	best, err = absent, c.conn.PublishRequest(rollSubject(index), replies.Subject, question)
	for err == nil && best != ready {
		var reply *nats.Msg
		if reply, err = replies.NextMsgWithContext(ctx); err != nil {
			break
		}
		said, why, _ := strings.Cut(string(reply.Data), "\n")
		if best == absent { // the others answer about as soon
			defer time.AfterFunc(2*pause, cancel).Stop()
		}
		if best != loading || status(said) == ready {
			best, cause = status(said), why
		}
	}
	return best, cause
}

// answerRoll is a worker's end of roll.
func (w *Worker) answerRoll(m *nats.Msg) {
	var versions []version
	if json.Unmarshal(m.Data, &versions) != nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	reply := string(ready)
	for _, v := range versions {
		if err := w.failed[v]; err != nil {
			reply = fmt.Sprint(failing, "\n", err)
			break
		} else if w.held[v] == nil && w.index < v.Shards {
			reply = string(loading)
		}
	}
	_ = m.Respond([]byte(reply)) // silence counts as absence
}
