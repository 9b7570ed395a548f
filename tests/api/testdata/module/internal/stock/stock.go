package stock

type Counter interface{ Count(item string) int }

type Shelf struct{ Width int }

func Errors() (closed, lost error)

type Receipt struct{ From Bin }

type Bin struct{ Depth int }
