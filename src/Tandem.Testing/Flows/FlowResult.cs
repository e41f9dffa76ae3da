namespace Tandem.Testing.Flows;

/// <summary>Why a flow failed.</summary>
internal enum FailureKind
{
    /// <summary>The server did not do what the flow says.</summary>
    Difference,

    /// <summary>The flow itself is at fault.</summary>
    BadFlow,

    /// <summary>The server did not take the config. Many flows may share the reason.</summary>
    BadConfig,
}

/// <summary>One way in which a flow failed.</summary>
/// <param name="Detail">Lines to show below the message.</param>
internal sealed record FlowFailure(int Line, string Message, string Detail = "")
{
    public FailureKind Kind { get; init; }

    /// <summary>Whether it says how a step went otherwise, which an earlier one may have caused.</summary>
    public bool IsOfStep { get; init; }

    public static FlowFailure Of(FlowException error) => error is StuckException
        ? new(error.Line, error.Message) { IsOfStep = true }
        : new(error.Line, error.Message) { Kind = FailureKind.BadFlow };
}

/// <param name="LogEnd">The last entries of the server's log, up to the first failure.</param>
internal sealed record FlowResult(string Path, IReadOnlyList<FlowFailure> Failures, IReadOnlyList<string> LogEnd)
{
    public bool Passed => Failures.Count == 0;

    /// <summary>The file's new content, if a recording has changed it.</summary>
    public byte[]? Recorded { get; init; }

    public override string ToString()
    {
        IEnumerable<string> failures =
            Failures.Select(failure => $"{Path}:{failure.Line}: {failure.Message}\n{failure.Detail}");
        string log = LogEnd.Count == 0 ? "" : $"\nThe end of the server's log:\n{string.Join('\n', LogEnd)}\n";
        return Passed ? $"{Path}: passed\n" : string.Join('\n', failures) + log;
    }
}
