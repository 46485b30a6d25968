using System.Net;
using System.Net.Sockets;

namespace HpcSE.Tests.Build;

/// <summary>Serves the files of one folder over HTTP, to this machine alone.</summary>
internal sealed class LoopbackServer : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);

    public LoopbackServer(string folder)
    {
        listener.Start();
        _ = Task.Run(() => ServeAsync(folder));
    }

    public string Url => $"http://{listener.LocalEndpoint}/";

    public void Dispose() => listener.Dispose();

    private async Task ServeAsync(string folder)
    {
        while (true)
        {
            using var client = await listener.AcceptTcpClientAsync();
            var stream = client.GetStream();
            using var request = new StreamReader(stream);
            string file = Path.Combine(folder, Path.GetFileName((await request.ReadLineAsync())!.Split(' ')[1]));
            while (await request.ReadLineAsync() is { Length: > 0 }) { }

            var (status, body) = File.Exists(file) ? ("200 OK", await File.ReadAllBytesAsync(file)) : ("404 Not Found", []);
            string head = $"HTTP/1.1 {status}\r\nContent-Length: {body.Length}\r\nConnection: close\r\n\r\n";
            await stream.WriteAsync(System.Text.Encoding.ASCII.GetBytes(head).Concat(body).ToArray());
        }
    }
}
