// Package released holds today's code to what the commits in commits.txt promised:
// programs written against them keep working, and what users stored with them opens.
//
// Its tests build those commits from the git history, so they are behind a tag:
//
//	go test -tags released -count 1 ./tests/released
package released
