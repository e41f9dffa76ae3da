using Tandem.Proxy.Rpc;

namespace Tandem.Proxy.Tracing;

/// <summary>A call's story as the answer of a command, for scripts and the console.</summary>
internal static class StoryValue
{
    public static RpcStruct Of(CallStory story) => new()
    {
        { "call_id", story.CallId },
        { "truncated", story.IsTruncated },
        { "files", new RpcArray(story.Files.Select(Describe)) },
        { "events", Events(story) },
        { "branches", new RpcArray(story.Messages.Where(IsReceivedRequest).SelectMany(story.BranchesOf).Select(Describe)) },
    };

    private static bool IsReceivedRequest(StoryMessage message) => message is { IsIncoming: true, IsRequest: true };

    private static RpcArray Texts(IEnumerable<string> texts) => new(texts.Select(text => (RpcValue)text));

    private static RpcArray Events(CallStory story)
    {
        var events = new RpcArray();
        (string Name, RpcArray Lines)? route = null;
        foreach (StoryEvent happened in story.Events)
        {
            if (happened is not StoryLine line)
            {
                events.Add(Describe((StoryMessage)happened));
                route = null;
                continue;
            }

            if (route?.Name != line.Route || line.StartsRun)
            {
                route = (line.Route, []);
                events.Add(new RpcStruct
                {
                    { "kind", "route" }, { "at_ms", line.AtMs }, { "name", line.Route }, { "lines", route.Value.Lines },
                });
            }

            route!.Value.Lines.Add(Describe(line));
        }

        return events;
    }

    private static RpcStruct Describe(StoryFile file) =>
        new() { { "path", file.Path }, { "text", string.Join('\n', file.Lines) } };

    private static RpcStruct Describe(StoryMessage message) => new()
    {
        { "kind", "message" },
        { "at_ms", message.AtMs },
        { "direction", message.IsIncoming ? "in" : "out" },
        { "peer", message.Peer },
        { "local", message.Local },
        { "first_line", message.FirstLine },
        { "text", message.Text },
        { "repeated", message.IsRepeat },
        { "changes", Texts(message.Changes) },
    };

    private static RpcStruct Describe(StoryLine line) => new()
    {
        { "file", line.File },
        { "line", line.Line },
        { "text", line.Text },
        { "values", Texts(line.Values) },
        { "result", line.Result },
        { "notes", Texts(line.Notes) },
    };

    private static RpcStruct Describe(StoryBranch branch) => new()
    {
        { "request", branch.Request.FirstLine },
        { "peer", branch.Request.Peer },
        { "status", branch.Answer?.Status ?? 0 },
        { "cancelled", branch.IsCancelled },
    };
}
