namespace Tandem.Modules.PvHeaders;

/// <summary>How far a request, one of its branches, or a reply has come from collecting to applying.</summary>
internal sealed class Stage
{
    /// <summary>A reply's headers, or a branch's once it has changed any. A request's are in its XAVP.</summary>
    public HeaderList? Headers { get; set; }

    /// <summary>The script has called for the collection of a reply.</summary>
    public bool IsCollected { get; set; }

    public bool IsApplied { get; set; }

    /// <summary>The script has dropped the headers, and has not collected them again.</summary>
    public bool IsReset { get; set; }

    /// <summary>From <c>$x_rr</c>, until it is applied.</summary>
    public Text? Reason { get; set; }
}

/// <summary>The stages of one run.</summary>
internal sealed class Stages : RunState
{
    private readonly Dictionary<int, Stage> _branches = [];
    private Stage? _message;

    public static bool IsInBranch(Run run) => run.Message.IsRequest && run.BranchIndex >= 0;

    /// <summary>The stage that the script acts on now.</summary>
    public static Stage Of(Run run)
    {
        Stages stages = run.State<Stages>();
        if (!IsInBranch(run))
        {
            return stages._message ??= new Stage();
        }

        if (!stages._branches.TryGetValue(run.BranchIndex, out Stage? branch))
        {
            stages._branches.Add(run.BranchIndex, branch = new Stage());
        }

        return branch;
    }

    public static void BeginBranch(Run run) => run.State<Stages>()._branches.Remove(run.BranchIndex);

    /// <summary>Goes on where another run has left its message.</summary>
    public static void Resume(Run run, Stage stage) => run.State<Stages>()._message = stage;

    public override void Reset()
    {
        _message = null;
        _branches.Clear();
    }
}
