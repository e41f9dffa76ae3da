using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Loading;

/// <summary>The names in <c>start_txn</c>, <c>response_txn</c> and <c>ack_txn</c>, which must agree.</summary>
internal sealed class TransactionNames
{
    private readonly Dictionary<string, Uses> _uses = [];

    public int Count => _uses.Count;

    public int? Start(Attributes step, SendStep send)
    {
        Uses? uses = Find(step, "start_txn");
        if (uses is not null && (!send.IsRequest || send.IsAck))
        {
            throw step.Wrong("start_txn", "is for a request other than ACK");
        }

        uses?.Start = send;
        return uses?.Number;
    }

    public int? Acknowledge(Attributes step, SendStep send)
    {
        Uses? uses = Find(step, "ack_txn");
        uses?.IsAcknowledged = true;
        return uses is null || send.IsAck ? uses?.Number : throw step.Wrong("ack_txn", "is for an ACK");
    }

    public int? Answer(Attributes step)
    {
        Uses? uses = Find(step, "response_txn");
        uses?.IsAnswered = true;
        return uses is null || step.Has("response")
            ? uses?.Number
            : throw step.Wrong("response_txn", "is for a response");
    }

    public void Check(SourceFile source)
    {
        foreach ((string name, Uses uses) in _uses)
        {
            string? missing = uses switch
            {
                { Start: null } => "no send has it as start_txn",
                { IsAnswered: false } => "no recv has it as response_txn",
                { Start.IsInvite: true, IsAcknowledged: false } => "no ACK has it as ack_txn",
                _ => null,
            };
            if (missing is not null)
            {
                source.Error(uses.Position, $"the transaction '{ByteText.Decode(name)}' is named here, but {missing}");
            }
        }
    }

    private Uses? Find(Attributes step, string attribute)
    {
        if (step.Text(attribute) is not { } name)
        {
            return null;
        }

        _uses.TryAdd(name, new Uses(Count, step.PositionOf(attribute)));
        return _uses[name];
    }

    private sealed record Uses(int Number, int Position)
    {
        public SendStep? Start { get; set; }

        public bool IsAnswered { get; set; }

        public bool IsAcknowledged { get; set; }
    }
}
