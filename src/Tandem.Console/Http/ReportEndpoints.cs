using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Tandem.WebConsole.Metrics;
using Tandem.WebConsole.Views;

namespace Tandem.WebConsole.Http;

/// <summary><c>/metrics</c>, and what the page reads. They answer even if the workers are stuck.</summary>
internal sealed class ReportEndpoints : IDisposable
{
    private readonly Server _server;
    private readonly Overview _overview;
    private readonly Timer _readings;

    // One at a time, so that any number of clients keep at most one core from the workers.
    private readonly SemaphoreSlim _turn = new(1);

    public ReportEndpoints(Server server)
    {
        _server = server;
        _overview = new Overview(server);
        server.TimesMessages = true;
        _readings = new Timer(_ => TakeReading(), null, TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1));
        TakeReading();
    }

    public Answer Status() => Json(_overview.Status());

    public Task<Answer> MetricsAsync() => InTurnAsync(() =>
    {
        string text = PrometheusText.Write(new ServerMetrics(_server).All);
        return new Answer(StatusCodes.Status200OK, PrometheusText.ContentType, Encoding.UTF8.GetBytes(text));
    });

    public Task<Answer> OverviewAsync(IQueryCollection query) =>
        InTurnAsync(() => Json(_overview.Charts(Number(query, "range"))));

    public Task<Answer> GatewaysAsync(IQueryCollection query) => InTurnAsync(() => Json(
        GatewayList.Page(_server.Program?.Metrics.Gateways ?? [], query["search"].ToString(), Number(query, "offset"))));

    public void Dispose()
    {
        _readings.Dispose();
        _server.TimesMessages = false;
    }

    private static Answer Json(JsonNode content) => Answer.Json(Encoding.UTF8.GetBytes(content.ToJsonString()));

    private static int Number(IQueryCollection query, string name) =>
        int.TryParse(query[name].FirstOrDefault("0"), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            ? number
            : throw new BadHttpRequestException($"{name} must be a whole number");

    private async Task<Answer> InTurnAsync(Func<Answer> report)
    {
        await _turn.WaitAsync();
        try
        {
            return report();
        }
        finally
        {
            _turn.Release();
        }
    }

    // An exception on a timer's thread would end the process.
    private void TakeReading()
    {
        try
        {
            _overview.TakeReading();
        }
        catch (Exception fault)
        {
            _server.ReportBug(fault);
        }
    }
}
