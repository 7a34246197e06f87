package check

// Rule is one thing that a router must do.
type Rule struct {
	ID string
	// Says is the rule in a sentence, and Hint the usual reason for breaking it.
	Says, Hint string
	// Advisory rules only warn, unless the check is strict.
	Advisory bool

	try func(*trial)
	// needs lists the earlier rules whose failure would explain this one's. The failure
	// of a basic rule explains that of any other's set-up.
	needs []string
	basic bool
	// long rules start first, and traces are tried under both names of their list.
	long, traces bool
}

// Rules returns all rules, in the order of the report.
func Rules() []Rule {
	forward := []string{"forward"}
	return []Rule{
		{ID: "start", try: checkStart, Says: "The router starts, and sends to the neighbors of its startup file.",
			Hint: "It is started as <ip> <period> <startup>, or with the course's flags. For other arguments, put {ip}, {period} and {startup} in the command."},
		{ID: "update-form", try: checkUpdateForm, basic: true, Says: "An update is a JSON object with type, source, destination and distances, whose costs are numbers.",
			Hint: "A weight that is read from a line is still a string; convert it. The destination is the neighbor that the update goes to."},
		{ID: "period", try: checkPeriod, basic: true, long: true, Says: "Every neighbor gets an update every period.",
			Hint: "Take the period from the arguments, in seconds, and set the timer again after each round."},
		{ID: "weights", try: checkWeights, basic: true, Says: "A route costs the link's weight plus the neighbor's offer.",
			Hint: "The receiver adds its own weight for the link, once. The sender adds nothing."},
		{ID: "split-horizon", try: checkSplitHorizon, Says: "A neighbor is not told of itself, nor of the routes that lead through it.",
			Hint: "Build a separate update for each neighbor, and leave out the routes whose next hop it is."},
		{ID: "better-route", try: checkBetterRoute, Says: "Of two offers, the cheaper one counts.",
			Hint: "Compare the costs as numbers, and replace a route only by a cheaper one, or by news from its own next hop."},
		{ID: "cost-rise", try: checkCostRise, Says: "When the next hop's cost rises, so does the route's.",
			Hint: "Taking only cheaper offers is not enough: what the current next hop says always counts, better or worse."},
		{ID: "withdrawal", try: checkWithdrawal, long: true, Says: "A route goes when its next hop no longer offers it.",
			Hint: "Each update is all that the neighbor offers. Drop what it leaves out, or give each route a timer of its own."},
		{ID: "add", try: checkAdd, Says: "add makes a link, in the startup file and when typed.",
			Hint: "Keep reading standard input while the router runs, and send updates to the neighbors as they are now."},
		{ID: "del", try: checkDel, Says: "del ends the updates to a neighbor, and the routes through it.",
			Hint: "Remove the neighbor, and also every route whose next hop it is."},
		{ID: "expiry", try: checkExpiry, long: true, Says: "The routes through a neighbor go after four silent periods.",
			Hint: "Note when each neighbor was last heard, look at that every period, and remove all routes through it."},
		{ID: "return", try: checkReturn, long: true, Says: "A neighbor that speaks again after a silence is taken back.",
			Hint: "Silence ends a neighbor's routes, but not the link: keep its weight until a del."},
		{ID: "forward", try: checkForward, Says: "A data message for another router goes to the next hop, unchanged.",
			Hint: "Send it to the next hop's address, and not to the destination's. Leave source, destination and payload alone."},
		{ID: "deliver", try: checkDeliver, Says: "The payload of a data message for this router is printed.",
			Hint: "Print the payload when the destination is the router's own address."},
		{ID: "load-balance", try: checkLoadBalance, needs: []string{"forward", "better-route"}, Says: "Messages are spread over all next hops of least cost.",
			Hint: "Keep every next hop of the least cost, and pick one for each message, by chance or in turn."},
		{ID: "trace-transit", try: checkTraceTransit, traces: true, needs: forward, Says: "A trace is passed on with the router added to its list.",
			Hint: "Append the router's own address once, and then forward the trace like data."},
		{ID: "trace-answer", try: checkTraceAnswer, traces: true, needs: forward, Says: "The destination adds itself to a trace, and routes it back as the string payload of a data message.",
			Hint: "Append the address first, write the trace as JSON text, and send the answer to the next hop toward the source."},
		{ID: "trace-command", try: checkTraceCommand, needs: forward, Says: "trace sends a trace to the next hop.",
			Hint: "The message has type, source, destination, and a list called routers or hops that begins with the source."},
		{ID: "no-route", try: checkNoRoute, Says: "The router survives a message for which it has no route.",
			Hint: "Looking up an unknown destination throws, and ends the receiving thread. Drop the message instead."},
		{ID: "large-update", try: checkLargeUpdate, Says: "An update of a hundred routes is read whole.",
			Hint: "recvfrom(1024) cuts a datagram short. Read up to 65535 bytes."},
		{ID: "quit", try: checkQuit, Says: "quit ends the program.",
			Hint: "Other threads keep a program alive. Make them daemons, or stop them and close the socket."},
		{ID: "network", try: checkNetwork, long: true, Says: "Six copies on the fish find all shortest paths, also after a del.",
			Hint: "Mend the other rules first. Then watch it in `router lab fish --run all=…`."},
		{ID: "reroute", try: checkReroute, Advisory: true, needs: []string{"forward", "del", "better-route"}, Says: "After a del, the next best offer takes over at once.",
			Hint: "Keep what every neighbor last offered, and not only the best."},
		{ID: "stranger", try: checkStranger, Advisory: true, Says: "The router survives an update from a router that was never added.",
			Hint: "There is no weight for that link. Look before you use it, and ignore the update."},
		{ID: "bad-input", try: checkBadInput, Advisory: true, Says: "The router survives datagrams and commands that make no sense.",
			Hint: "Catch the errors of each datagram inside the receiving loop."},
		{ID: "utf8", try: checkUTF8, Advisory: true, needs: forward, Says: "A payload in UTF-8 passes.",
			Hint: "Decode datagrams as UTF-8, and not as ASCII."},
		{ID: "quiet-output", try: checkQuietOutput, Advisory: true, Says: "Standard output has only payloads.",
			Hint: "Send debugging lines to standard error, or put them behind a flag."},
		{ID: "idle", try: checkIdle, Advisory: true, Says: "An idle router uses next to no processor time.",
			Hint: "A loop that polls or looks at the clock needs a sleep. Better, block on the socket or a timer."},
	}
}
