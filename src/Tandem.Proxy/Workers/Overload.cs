namespace Tandem.Proxy;

/// <summary>Under overload, new calls are refused early so that those in progress are served.</summary>
internal static class Overload
{
    /// <summary>Answers 503, unless the request belongs to a call in progress.</summary>
    public static bool TryRefuse(Run run)
    {
        Message request = run.Message;
        if (request.ToTag.IsPresent || request.Method is SipMethod.Ack or SipMethod.Cancel)
        {
            return false;
        }

        run.Server.Counters.Overloaded.Add(run.Worker);
        run.Worker.Complaints.Write(LogLevel.Warning, $"overloaded: refused a request from {run.Source} with 503");
        run.ReplyHeaders.Write("Retry-After: 1\r\n"u8);
        StatelessReply.Send(run, 503, "Service Unavailable"u8);
        return true;
    }
}
