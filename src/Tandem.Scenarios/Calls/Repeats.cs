using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Steps;

namespace Tandem.Scenarios.Calls;

/// <summary>Knows a message that comes again by its fingerprint, and keeps what the call answered to it.</summary>
internal struct Repeats
{
    private StoredMessage _answer;
    private ulong _earlier;
    private ulong _earliest;

    /// <summary>The last message taken, until something is sent.</summary>
    public (ulong Print, int Index) Unanswered { get; private set; }

    /// <summary>The last message taken that something was sent after.</summary>
    public (ulong Print, int Index) Answered { get; private set; }

    public SendStep? AnswerStep { get; private set; }

    public readonly ReadOnlySpan<byte> Answer => _answer.Bytes;

    /// <summary>What was sent after the answer, if anything: the same bytes may then be a new message.</summary>
    public SendStep? SentSince { get; private set; }

    public readonly bool WasTakenEarlier(ulong print) => print == _earlier || print == _earliest;

    public void NoteReceived(ulong print, int index)
    {
        Retire(Unanswered.Print);
        Unanswered = (print, index);
    }

    public void NoteSent(SendStep step, ReadOnlySpan<byte> message)
    {
        // RFC 3261 17.2.1: a request that comes again gets the latest response.
        bool followsProvisional = !step.IsRequest && AnswerStep is { IsRequest: false, Label: ['1', ..] };
        if (Unanswered.Print != 0)
        {
            Retire(Answered.Print);
            (Answered, Unanswered) = (Unanswered, default);
        }
        else if (!followsProvisional)
        {
            SentSince = step;
            return;
        }

        _answer.Set(message);
        AnswerStep = step;
        SentSince = null;
    }

    public void Release() => _answer.Release();

    private void Retire(ulong print)
    {
        if (print != 0)
        {
            (_earlier, _earliest) = (print, _earlier);
        }
    }
}
