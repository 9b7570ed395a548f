package cluster

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

// An offer is a value of any size at an inbox, which one party pulls from another by
// asking for the piece at each offset. While the value is being made, the replies are
// empty. So each side soon learns if the other has gone, a request can be repeated,
// and a reply belongs to exactly one request.
const (
	// A reply has the value's size, or else a refusal's status and code.
	sizeHeader, statusHeader, codeHeader = "Pdq-Size", "Pdq-Status", "Pdq-Code"
	// stopWord stands in place of an offset, and ends the offer.
	stopWord = "stop"
	// holdTime is how long a request waits for the value. An offer that is not asked
	// for during forgetTime ends.
	holdTime, forgetTime = tick / 2, 2 * patience
)

// offer returns the inbox of what produce returns, which is called at the first request.
// ended is called once the offer has ended and produce has returned, unless err is set.
func (c *Cluster) offer(ctx context.Context, produce func(context.Context) ([]byte, error), ended func()) (inbox string, err error) {
	ctx, stop := context.WithCancel(ctx)
	forget := time.AfterFunc(forgetTime, stop)
	var value []byte
	var failure error
	asked, made := make(chan struct{}), make(chan struct{})
	start := sync.OnceFunc(func() { close(asked) })
	sub, err := c.conn.Subscribe(c.conn.NewInbox(), func(m *nats.Msg) {
		offset, err := strconv.ParseUint(string(m.Data), 10, 63)
		if err != nil {
			stop()
			return
		}
		forget.Reset(forgetTime)
		start()
		reply := nats.NewMsg(m.Reply)
		select {
		case <-made:
			fill(reply, value, int(offset), failure)
		case <-time.After(holdTime):
		}
		_ = m.RespondMsg(reply) // it is asked for again
	})
	if err != nil {
		return "", err
	}
	go func() {
		defer ended()
		select {
		case <-asked:
			value, failure = produce(ctx)
			close(made)
		case <-ctx.Done():
		}
		<-ctx.Done()
		_ = sub.Unsubscribe() // it ends with the connection in any case
	}()
	return sub.Subject, nil
}

func fill(reply *nats.Msg, value []byte, offset int, failure error) {
	if failure != nil {
		r := api.RefusalOf(failure)
		reply.Header, reply.Data = nats.Header{statusHeader: {strconv.Itoa(r.Status)}, codeHeader: {r.Code}}, []byte(failure.Error())
		return
	}
	reply.Header.Set(sizeHeader, strconv.Itoa(len(value)))
	reply.Data = value[min(offset, len(value)):min(offset+pieceBytes, len(value))]
}

// errGone says that the other party has stopped, failed or fallen silent.
var errGone = errors.New("no reply")

// stop ends an offer.
func (c *Cluster) stop(inbox string) {
	_ = c.conn.Publish(inbox, []byte(stopWord)) // else it is forgotten
}

// pull returns an offer's value, and ends the offer.
func (c *Cluster) pull(ctx context.Context, inbox string) (value []byte, err error) {
	defer c.stop(inbox)
	for {
		var reply *nats.Msg
		err := repeat(ctx, patience, func(ctx context.Context) (err error) {
			reply, err = c.conn.RequestWithContext(ctx, inbox, []byte(strconv.Itoa(len(value))))
			if errors.Is(err, nats.ErrNoResponders) {
				return errGone
			}
			return err
		})
		if ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			return nil, errGone
		}
		if status, err := strconv.Atoi(reply.Header.Get(statusHeader)); err == nil {
			if kind := api.KindOf(status, reply.Header.Get(codeHeader)); kind != nil {
				return nil, fault.New(kind, "%s", reply.Data)
			}
			return nil, errGone
		}
		if size, err := strconv.Atoi(reply.Header.Get(sizeHeader)); err == nil {
			value = append(value, reply.Data...)
			if len(value) >= size {
				return value, nil
			}
		}
	}
}
