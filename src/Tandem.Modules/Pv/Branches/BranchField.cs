namespace Tandem.Modules.Pv;

/// <summary>One attribute of a branch, as <c>$branch</c> and <c>$sbranch</c> name it.</summary>
/// <param name="Write">Gives the changed branch, or logs why not and gives null. Null if it is read-only.</param>
internal sealed record BranchField(Func<Target, Value> Read, Func<Run, Target, Value, Target?>? Write = null)
{
    public static Parsed<BranchField> Named(string name) => name switch
    {
        "uri" => OfText(branch => branch.Uri, (branch, text) => branch with { Uri = text }),
        "dst_uri" => OfText(branch => branch.DestinationUri, (branch, text) => branch with { DestinationUri = text }),
        "path" => OfText(branch => branch.Path, (branch, text) => branch with { Path = text }),
        "q" => new BranchField(branch => branch.Q.IsSpecified ? branch.Q.Thousandths : Value.Null, WriteQ),
        "send_socket" => new BranchField(branch => branch.Socket?.Description ?? Value.Null, WriteSocket),
        "flags" => new BranchField(branch => branch.Flags, WriteFlags),
        "ruid" => new BranchField(branch => branch.Ruid.OrNull()),
        "location_ua" => new BranchField(branch => branch.UserAgent.OrNull()),
        "instance" => new BranchField(branch => branch.Instance.OrNull()),
        "otcpid" => new BranchField(branch => branch.ConnectionId, WriteConnection),
        _ => new Refusal(
            $"a branch has no `{name}`",
            "it has uri, dst_uri, path, q, send_socket, flags, ruid, location_ua, instance and otcpid"),
    };

    private static BranchField OfText(Func<Target, Text> read, Func<Target, Text, Target> write) => new(
        branch => read(branch).OrNull(),
        (run, branch, value) => IsLine(run, value) ? write(branch, value.Text) : null);

    private static bool IsLine(Run run, Value value)
    {
        bool isLine = !value.IsNumber && !value.Text.Span.ContainsAny("\r\n"u8);
        if (!isLine)
        {
            run.Error("the URIs and the path of a branch are text without line ends");
        }

        return isLine;
    }

    private static Target? WriteQ(Run run, Target branch, Value value)
    {
        if (value.IsText || value.Number < -1 || value.Number > QValue.Highest.Thousandths)
        {
            run.Error($"a branch's q is a number of thousandths up to 1000, and cannot be `{value}`");
            return null;
        }

        return branch with { Q = value.IsNull ? QValue.Unspecified : new QValue((int)value.Number) };
    }

    private static Target? WriteFlags(Run run, Target branch, Value value) =>
        branch with { Flags = (uint)value.Number };

    private static Target? WriteConnection(Run run, Target branch, Value value) =>
        branch with { ConnectionId = int.CreateSaturating(value.Number) };

    private static Target? WriteSocket(Run run, Target branch, Value value) =>
        DestinationVariables.TryFindSocket(run, value, out ListenSocket? socket)
            ? branch with { Socket = socket }
            : null;
}
