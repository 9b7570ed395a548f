package par

import (
	"context"
	"slices"
	"sync"
)

// Task is a job in a Graph.
type Task struct {
	// Needs lists earlier tasks whose results this one reads.
	Needs []int
	// Bytes is the size of its result.
	Bytes int64
}

// Graph runs tasks on up to threads goroutines, each after those that it needs,
// and calls release for a task once its last reader is done.
//
// The earliest ready task goes first, and none starts more than ahead bytes of
// results past the earliest unfinished one. So memory stays within that much of
// what running the tasks in order would take.
func Graph(ctx context.Context, threads int, tasks []Task, ahead int64, run func(i int) error, release func(i int)) error {
	g := graph{tasks: tasks, ahead: ahead, state: make([]state, len(tasks)), readers: make([]int, len(tasks))}
	g.changed = sync.NewCond(&g.mu)
	for _, task := range tasks {
		for _, need := range task.Needs {
			g.readers[need]++
		}
	}
	return Workers(ctx, threads, func(ctx context.Context) error {
		defer context.AfterFunc(ctx, g.wake)()
		for {
			i, err := g.take(ctx)
			if i < 0 {
				return err
			}
			if err := run(i); err != nil {
				return err
			}
			for _, unread := range g.finish(i) {
				release(unread)
			}
		}
	})
}

type state uint8

const (
	waiting state = iota
	running
	done
)

type graph struct {
	tasks []Task
	ahead int64

	mu      sync.Mutex
	changed *sync.Cond
	state   []state
	readers []int
	first   int // the earliest unfinished task
}

func (g *graph) wake() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.changed.Broadcast()
}

// take waits for a ready task, and returns -1 when none is left.
func (g *graph) take(ctx context.Context) (int, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	unfinished := func(need int) bool { return g.state[need] != done }
	for g.first < len(g.tasks) && ctx.Err() == nil {
		var bytes int64
		for i := g.first; i < len(g.tasks) && bytes <= g.ahead; i++ {
			if g.state[i] == waiting && !slices.ContainsFunc(g.tasks[i].Needs, unfinished) {
				g.state[i] = running
				return i, nil
			}
			if g.state[i] != waiting { // a waiting task holds no memory yet
				bytes += g.tasks[i].Bytes
			}
		}
		g.changed.Wait()
	}
	return -1, ctx.Err()
}

// finish marks a task done and returns those that have no reader left.
func (g *graph) finish(i int) (unread []int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.state[i] = done
	for g.first < len(g.tasks) && g.state[g.first] == done {
		g.first++
	}
	for _, need := range g.tasks[i].Needs {
		g.readers[need]--
		if g.readers[need] == 0 {
			unread = append(unread, need)
		}
	}
	g.changed.Broadcast()
	return unread
}
