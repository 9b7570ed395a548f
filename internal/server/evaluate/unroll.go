package evaluate

import (
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
)

// step is one node for one block of rows.
type step struct {
	wire  circuit.Wire
	block int
	args  []int // the steps that made the node's operands, or circuit.One
	work  work
	// company has the steps of the same lookup in other blocks, which this one computes too.
	company []int
}

// work is what a node takes in one block.
type work uint8

const (
	skipped work = iota // nothing reads it
	zero                // the block fails its guard
	computed
	joined // it is in the company of another step
)

// workOn returns that of each node. It depends on the table, and never on a query's constants.
func workOn(p *circuit.Program, in Inputs, block int) []work {
	works := make([]work, p.Len())
	works[p.Len()-1] = computed
	for w := p.Len() - 1; w >= 0; w-- {
		switch node := p.Instruction(w); {
		case node.Shared:
			works[w] = computed
		case works[w] == skipped:
		case node.Guard != 0 && in.Passes != nil && !in.Passes(node.Guard, block):
			works[w] = zero
		default:
			for _, arg := range node.Args {
				if arg != circuit.One {
					works[arg] = computed
				}
			}
		}
	}
	return works
}

// unroll lists every node for every block, in the order of the Schedule.
func unroll(p *circuit.Program, in Inputs, schedule circuit.Schedule) (steps []step, tasks []par.Task, outputs []int) {
	blocks, width := in.Blocks, schedule.Batch
	first := make([]int, p.Len()) // each node's first step in this batch
	shared := make([]bool, p.Len())
	for from := 0; from < blocks; from += width {
		count := min(width, blocks-from)
		works := make([][]work, count)
		for i := range works {
			works[i] = workOn(p, in, from+i)
		}
		for w := range p.Len() {
			node, copies := p.Instruction(w), count
			shared[w] = node.Shared
			if node.Shared && schedule.Kept && from > 0 {
				continue // it is kept from the first batch
			}
			if node.Shared {
				copies = 1
			}
			first[w] = len(steps)
			for i := range copies {
				s, task := step{wire: w, block: from + i, work: works[i][w]}, par.Task{}
				if s.work == computed {
					s.args, task.Bytes = slices.Clone(node.Args), node.Bytes
				}
				for j, arg := range s.args {
					if arg == circuit.One {
						continue
					}
					s.args[j] = first[arg]
					if !shared[arg] {
						s.args[j] += i
					}
					task.Needs = append(task.Needs, s.args[j])
				}
				steps, tasks = append(steps, s), append(tasks, task)
			}
			ofBlock := func(arg circuit.Wire) bool { return !shared[arg] }
			if node.Op == circuit.OpLookup && !slices.ContainsFunc(node.Args[:len(node.Args)/2], ofBlock) {
				join(steps, tasks, first[w], min(circuit.Joined, integer.CeilDiv(count, max(in.Threads, 1))))
			}
		}
		for i := range count {
			outputs = append(outputs, first[p.Len()-1]+i)
		}
	}
	return steps, tasks, outputs
}

// join leaves the work of the steps from first on, which look up the same entries in
// several blocks, to one in each run of that many. Shorter runs leave work for more threads.
func join(steps []step, tasks []par.Task, first, run int) {
	leader := -1
	for i := first; i < len(steps); i++ {
		switch {
		case steps[i].work != computed:
		case leader < 0 || len(steps[leader].company) == run-1:
			leader = i
		default:
			steps[leader].company = append(steps[leader].company, i)
			tasks[leader].Needs = append(tasks[leader].Needs, tasks[i].Needs...)
			tasks[leader].Bytes += tasks[i].Bytes
			steps[i].work, tasks[i] = joined, par.Task{Needs: []int{leader}}
		}
	}
}
