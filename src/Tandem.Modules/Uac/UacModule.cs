using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Uac;

/// <summary>What the module's parts share to send requests of the server's own.</summary>
[Module("uac", About = "Acts as a client: rewrites From and To, answers challenges, sends requests, and registers.")]
internal sealed class UacModule(RoutingProgram program) : Module
{
    private ListenSocket? _defaultSocket;

    /// <summary>The socket that requests leave from, unless <c>$uac_req(sock)</c> or an account names one.</summary>
    [Parameter("default_socket")]
    public Text DefaultSocket { get; set; }

    /// <exception cref="ConfigException"><c>tm</c> is not loaded.</exception>
    public TransactionLayer RequireTransactions() => program.Scope.Modules.Require<TransactionLayer>();

    public override void Validate()
    {
        if (!Tm.LocalRequests.TryFindSocket(program, DefaultSocket, out _defaultSocket))
        {
            throw new ConfigException($"default_socket: the server does not listen on `{DefaultSocket}`");
        }
    }

    /// <summary>Comes back once the request is sent, with a task for its final reply; or with why it was not.</summary>
    public ValueTask<Parsed<Task<LocalOutcome>>> SendAsync(Worker worker, OwnRequest request)
    {
        if (!Tm.LocalRequests.TryFindSocket(program, request.Socket, out ListenSocket? socket))
        {
            return new(new Refusal($"the server does not listen on `{request.Socket}`"));
        }

        return program.Transactions!.SendAsync(worker, request.ToLocal(socket ?? _defaultSocket));
    }

    /// <summary>Makes up a Call-ID.</summary>
    public Text NewCallId(Worker worker)
    {
        Text host = program.Sockets.All is [var first, ..] ? first.PublicHost : Text.From("localhost");
        return Text.From($"{worker.Random.NextInt64():x16}-{worker.Index + 1}@{host}");
    }
}
