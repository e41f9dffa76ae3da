namespace Tandem.Net;

/// <summary>Brings the code after an <c>await</c> back to the loop that began it.</summary>
internal sealed class LoopContext(EventLoop loop) : SynchronizationContext
{
    public override void Post(SendOrPostCallback d, object? state) => loop.Post(d, state);

    public override void Send(SendOrPostCallback d, object? state)
    {
        if (!loop.IsCurrent)
        {
            throw new NotSupportedException("No thread may block on a loop; use Post.");
        }

        d(state);
    }

    public override SynchronizationContext CreateCopy() => this;
}
