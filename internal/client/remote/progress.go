package remote

import (
	"math"
	"time"
)

// guessProgress reports work that cannot be seen and may take that many seconds,
// until it is stopped. It slows down rather than reach the end.
func guessProgress(seconds float64, progress func(share float64)) (stop func()) {
	quit, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		start, told := time.Now(), 0.0
		for tick := time.Tick(100 * time.Millisecond); ; {
			select {
			case <-tick:
				x := time.Since(start).Seconds() / seconds
				done := x / math.Hypot(x, 1)
				progress(done - told)
				told = done
			case <-quit:
				return
			}
		}
	}()
	return func() {
		close(quit)
		<-ended
	}
}
