package lab

import (
	"context"
	"strings"
	"sync"
	"testing"

	"udprip/internal/fabric"
	"udprip/internal/lesson"
	. "udprip/internal/testkit"
	"udprip/internal/textfile"
)

// teach opens a line of three routers, whose lesson has its first step on line 3.
func teach(t *testing.T, steps string) (bench, error) {
	b := open(t, "line:3", Config{Protocol: Vector{}, Sim: &fabric.Fault{}})
	t.Cleanup(b.Close)
	taught, err := lesson.Parse(textfile.File{Name: "mine", Text: "# router lab line:3\n\n" + steps})
	Must(t, err)
	return b, b.Teach(taught)
}

func (b bench) click() error {
	action, err := b.PageCommands().Parse("next")
	Must(b.t, err)
	return action(context.Background())
}

func (b bench) isAtStep(want int, narration ...string) {
	b.t.Helper()
	b.mu.Lock()
	defer b.mu.Unlock()
	title, step, _ := b.lessonProgress()
	Equal(b.t, title, "mine")
	Equal(b.t, step, want)
	Equal(b.t, b.narration, narration)
}

func (b bench) allRoutes() string {
	b.out.reset()
	b.run("routes --json")
	return b.out.String()
}

func TestBackUndoesTheLearnersCommandsSinglyAndStepsWhole(t *testing.T) {
	b, err := teach(t, "# One\n# line.\nsettle\n\n# Two.\nweight r1 r2 5\nsettle\n\n# Three.\n\nroutes\n")
	Must(t, err)
	Must(t, b.click())
	first := b.allRoutes()
	Must(t, b.click())
	second := b.allRoutes()
	Contains(t, second, `"cost":6`)
	b.run("kill r3")
	Must(t, b.click())
	Contains(t, b.out.String(), "after 1 command of your own", "`back 2`")
	Must(t, b.click())
	Fails(t, b.click(), "no more steps")

	b.run("back")
	b.isAtStep(3, "One line.", "Two.", "Three.")
	b.run("back 2")
	b.isAtStep(2, "One line.", "Two.")
	Equal(t, b.allRoutes(), second)
	b.run("back")
	b.isAtStep(1, "One line.")
	Equal(t, b.allRoutes(), first)
	Must(t, b.click())
	Equal(t, b.allRoutes(), second)
	b.run("back 2")
	b.isAtStep(0)
}

func TestTheLessonAndTheLearnerEachHaveTheirOwnUse(t *testing.T) {
	b, err := teach(t, "settle\nuse r3\n\ntrace r1\nuse\nroutes --json\n")
	Must(t, err)
	Must(t, b.click())
	Equal(t, b.Prompt(), "lab> ")
	b.run("use r2")
	Must(t, b.click())
	Contains(t, b.out.String(), "lab> at r3 trace r1\n", `"r3":{"r1":{"cost":2`)
	Equal(t, b.Prompt(), "r2> ")
}

func TestALessonIsCheckedBeforeItPlays(t *testing.T) {
	_, err := teach(t, "cut r1 r9\nNow it heals.\nback\nSAVE net.txt\nnew r9\nweight r1 r9 2\nsetle\n")
	Fails(t, err, `mine:3: there is no router "r9"`, `mine:4: unknown command "Now"`, "narration begins with #", `mine:5: "back" is for the learner`, "mine:6: ", "mine:9: ")
	Equal(t, strings.Contains(err.Error(), "mine:8"), false)
}

func TestAStepGoesOnAfterACommandFails(t *testing.T) {
	b, err := teach(t, "start r1\n# After.\n")
	Must(t, err)
	Must(t, b.click())
	Contains(t, b.out.String(), "mine:3: r1 is running already\n\nAfter.")
	Equal(t, b.LessonFailures(), 1)
}

func TestClicksAtOncePlayTheStepsInOrder(t *testing.T) {
	b, err := teach(t, "# a\nsettle\n# b\n\n# c\nsleep 1\n# d\n\n# e\n")
	Must(t, err)
	var clicks sync.WaitGroup
	for range 3 {
		clicks.Go(func() { _ = b.click() }) // A lost step shows below.
	}
	clicks.Wait()
	b.isAtStep(3, "a", "b", "c", "d", "e")
}
