using Tandem.Script.Variables;

namespace Tandem.Proxy.Media;

/// <summary>
/// <c>$rtpstat</c>. Reading a variable cannot wait for a relay, so if a config has this one, the relay is asked before
/// the script sees a BYE, a CANCEL or another request inside a relayed call.
/// </summary>
/// <param name="ask">Asks the relay of a set about the run's call, and gives the answer to <see cref="Note"/>.</param>
internal sealed class RelayStatistics(RelayPool pool, Func<Run, int, ValueTask> ask)
{
    private volatile bool _isWanted;

    /// <summary>Keeps the text for all routes of the run's transaction.</summary>
    public static void Note(Run run, Text text) => run.Attributes.State<Latest>().Text = text.Keep();

    public Variable Bind()
    {
        _isWanted = true;
        return new ComputedVariable(static machine =>
            ((Run)machine).AttributesIfAny?.StateIfAny<Latest>()?.Text ?? Value.Null);
    }

    /// <summary>For <see cref="Module.Start"/>, when the config's variables are bound.</summary>
    public void Start(ProxyEvents events)
    {
        if (_isWanted)
        {
            events.RequestIn.Add(FetchAsync);
        }
    }

    private async ValueTask<bool> FetchAsync(Run run)
    {
        Message request = run.Message;
        bool isInCall = request.Method == SipMethod.Cancel
            || (request.ToTag.IsPresent && request.Method != SipMethod.Ack);
        if (isInCall && pool.Calls.Find(request[request.CallId], run.Worker.Loop.Now) is [{ IsActive: true } relay, ..])
        {
            await ask(run, relay.Set);
        }

        return true;
    }

    private sealed class Latest
    {
        public Value Text { get; set; }
    }
}
