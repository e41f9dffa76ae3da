using Tandem.Patterns;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Variables;
using Tandem.Sip;

namespace Tandem.Scenarios.Steps;

internal enum Optionality
{
    Mandatory,
    Optional,

    /// <summary>It is taken at any later step too.</summary>
    Global,
}

/// <summary>A step at which a call waits for a message or a command.</summary>
internal abstract record WaitStep : Step
{
    public Optionality Optionality { get; init; }

    public bool IsOptional => Optionality != Optionality.Mandatory;

    /// <summary>Milliseconds; 0 for those of <c>-recv_timeout</c>.</summary>
    public long Timeout { get; init; }

    public Variable? TimeoutVariable { get; init; }
}

/// <param name="Label">The method or the status code, or a pattern for it.</param>
internal sealed record ReceiveStep(string Label, bool IsRequest) : WaitStep
{
    private readonly byte[] _label = ByteText.BytesOf(Label);

    public override string Name => Label;

    public Pattern? Pattern { get; init; }

    /// <summary>
    /// The methods that steps before this one send. A response must be to one of them, if there are any.
    /// </summary>
    public byte[][] MethodsSent { get; init; } = [];

    public int? Transaction { get; init; }

    public bool KeepsRoutes { get; init; }

    public bool KeepsChallenge { get; init; }

    public bool IgnoresSdp { get; init; }

    public bool IsFor(ReadOnlySpan<byte> methodOrCode) =>
        Pattern?.IsMatch(methodOrCode) ?? methodOrCode.SequenceEqual(_label);

    public bool Matches(IndexedMessage message, Call call)
    {
        if (message.IsRequest != IsRequest || !IsFor(message.Label))
        {
            return false;
        }

        return IsRequest || (Transaction is int named
            ? call.Transactions[named].Branch == Fingerprint.Of(message.TopBranch)
            : WasSent(message.Method));
    }

    private bool WasSent(ReadOnlySpan<byte> method)
    {
        foreach (byte[] sent in MethodsSent)
        {
            if (method.SequenceEqual(sent))
            {
                return true;
            }
        }

        return MethodsSent.Length == 0;
    }
}

/// <param name="Source">The twin that its From must name, in extended 3PCC.</param>
internal sealed record ReceiveCommandStep(string? Source) : WaitStep
{
    public override string Name => "RecvCmd";

    public bool Matches(IndexedMessage command) =>
        Source is null || ByteText.Raw(command.ValueOf(HeaderKind.From)) == Source;
}
